#pragma once

/// @file

// A test checks that CMakeLists.txt says the same.
/// @{
/// The release, as MAJOR.MINOR.PATCH.
#define KYFAN_VERSION_MAJOR 1
#define KYFAN_VERSION_MINOR 2
#define KYFAN_VERSION_PATCH 0
/// @}
