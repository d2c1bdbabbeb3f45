#pragma once

#include <kyfan/prox/oracle.hpp>
#include <kyfan/prox/project.hpp>

namespace kyfan {

/// The y in C that minimises step·f(x,y) + D(y, from). It throws as `mirror` does.
template <class F, class Set, RealVector X, detail::VectorLike<X> From, class Phi = SED,
          InnerProductSpace Space = EuclideanSpace>
    requires Bifunction<F, detail::PlainVector<X>>
detail::PlainVector<X> prox(const F& f, const Set& C, double step, const X& x, const From& from,
                            const Phi& phi = {}, const Space& space = {}) {
    detail::require_positive("prox: step", step);
    const auto first = detail::checked_point("prox: x", C, x, space);
    const detail::PlainVector<X> second = detail::checked_point("prox: from", C, from, space);
    detail::Oracle<F, Set, Phi, Space, detail::PlainVector<X>> problem(f, C, phi, space);
    auto at = problem.point();
    auto centre = at;
    auto result = at;
    if (!problem.place(first, at) || !problem.place(second, centre)) {
        detail::reject("prox: x and from must lie in the domain of the Bregman function");
    }
    detail::throw_on_failure([&] { return problem.prox(step, at, centre, result); });
    return result.x();
}

}  // namespace kyfan
