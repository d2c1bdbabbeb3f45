// The engine for long double.

#define KYFAN_SCALAR long double
#include "compiled.hpp"
