#pragma once

#include <Eigen/Dense>
#include <Eigen/Sparse>
#include <chrono>
#include <filesystem>
#include <functional>
#include <random>
#include <support/catch.hpp>
