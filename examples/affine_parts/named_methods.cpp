#include <affine_parts/solvers.hpp>
#include <kyfan/kyfan.hpp>

std::vector<std::string> example::method_names() { return {"extragradient"}; }

example::Result example::solve_by(const std::string& /*method*/, const Field& field, const Polyhedron& set,
                                  const kyfan::Options& options) {
    return kyfan::solve(kyfan::variational(field), set, kyfan::Extragradient{}, options);
}
