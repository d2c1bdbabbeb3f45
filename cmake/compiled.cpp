// The parts of the plain solve that do not depend on the types of f and C, built once for double.

#include <kyfan/accelerate/matrix_free.hpp>
#include <kyfan/newton/core.hpp>
#include <kyfan/newton/dense_system.hpp>
#include <kyfan/newton/difference_jacobian.hpp>
#include <kyfan/newton/function_differences.hpp>
#include <kyfan/newton/linearised_solution.hpp>
#include <kyfan/newton/sparse_differences.hpp>
#include <kyfan/newton/sparse_system.hpp>
#include <kyfan/sets/polyhedron/core_projection.hpp>
#include <kyfan/verdict/default_test.hpp>
#include <kyfan/verdict/least_violation.hpp>

namespace kyfan::detail {

template <int Alignment, bool OpenMp>
void kyfan_compiled_needs_the_same_march_and_openmp_flags() {}
template void kyfan_compiled_needs_the_same_march_and_openmp_flags<EIGEN_MAX_ALIGN_BYTES, has_threads>();

template class CoreProjection<double>;
template class DefaultTest<double>;
template class DenseSystem<double>;
template class DifferenceJacobian<double>;
template class FunctionDifferences<double>;
template class LeastViolation<double>;
template class LinearisedSolution<double>;
template class MatrixFree<Eigen::VectorXd, EuclideanSpace>;
template class NewtonCore<double>;
template class SparseDifferences<double>;
template class SparseSystem<double>;

}  // namespace kyfan::detail
