#pragma once

#include <kyfan/prox/project.hpp>

namespace kyfan::detail {

template <class F, class Set, class Vector, class Space>
concept PartsFit =
    Bifunction<F, Vector> && FeasibleSet<Set, Vector> && (Distributed<Space> ? Divisible<Set> : !Distributed<F>);

/// Gives one message for the likeliest cause of a misfit.
template <class F, class Set, class Vector, class Space>
constexpr bool check_parts() {
    if constexpr (Bifunction<F, Vector>) {
        static_assert(!Distributed<F> || Distributed<Space>,
                      "kyfan: f is divided among processes: call kyfan::petsc::solve, or give its space");
        check_set<Set, Vector, Space>();
    } else if constexpr (FeasibleSet<F>) {
        static_assert(!FeasibleSet<F>, "kyfan: f comes first, and then the set C");
    } else if constexpr (!std::same_as<typename NaturalVector<F, Vector>::Scalar, typename Vector::Scalar>) {
        static_assert(Bifunction<F, Vector>, "kyfan: f and x0 must have the same scalar type");
    } else if constexpr (LinearInY<F>) {
        static_assert(Bifunction<F, Vector>,
                      "kyfan: F must return a vector like x0 as F(x), or fill one as F(x, out)");
    } else {
        static_assert(Bifunction<F, Vector>,
                      "kyfan: f is not a Bifunction, which needs f(x, y) and f.gradient(x, y, out): "
                      "wrap a function F with kyfan::variational(F), or one of x and y with kyfan::bifunction(f)");
    }
    return true;
}

template <class Vector, class F, class Set, class Space, class Start>
Vector checked_start(std::string_view name, const F& f, const Set& set, const Space& space, const Start& start) {
    const auto x = checked_point(name, set, start, space);
    if constexpr (requires { f.dimension(); }) {
        space.together(
            [&] { require_size("f", static_cast<Index>(f.dimension()), "the dimension of C", x.size()); });
    }
    if constexpr (requires { f.require_assembled(); }) {
        space.together([&] { f.require_assembled(); });
    }
    return x;
}

}  // namespace kyfan::detail
