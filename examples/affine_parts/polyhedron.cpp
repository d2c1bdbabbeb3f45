#include <affine_parts/solvers.hpp>
#include <kyfan/kyfan.hpp>

example::Result example::solve(const SparseMatrix& matrix, const VectorXd& offset, const Polyhedron& set,
                               Program& program) {
    return kyfan::solve(kyfan::affine(matrix, offset), set, program.options(), program.watch());
}
