#pragma once

// A test checks that CMakeLists.txt says the same.
#define KYFAN_VERSION_MAJOR 1
#define KYFAN_VERSION_MINOR 1
#define KYFAN_VERSION_PATCH 0
