#pragma once

#include <kyfan/bregman/sed.hpp>
#include <kyfan/sets/projector.hpp>

namespace kyfan::detail {

// A mirror pairs a set with a Bregman function, and holds the workspace and warm start of one solve.
// `mirror(target, y, image)` finds the y in the set that minimises φ(y) − ⟨target, y⟩, with image = ∇φ(y), and
// returns false if there is no minimum. `normal(target, image, out)` then gives target − image.

/// Under SED the mirror is the projection, and `image` is `y` itself.
template <class Scalar, class Projector>
class EuclideanMirror {
public:
    explicit EuclideanMirror(Projector projector) : projector_(std::move(projector)) {}

    bool mirror(In<Scalar> target, Out<Scalar> y, const Out<Scalar>& /*image*/) {
        projector_.project(target, y);
        return true;
    }

    void normal(In<Scalar> target, In<Scalar> image, Out<Scalar> out) { projector_.normal(target, image, out); }

    [[nodiscard]] const Projector& projector() const { return projector_; }

private:
    Projector projector_;
};

template <class Vector, class Set, class Space>
auto make_mirror(const Set& set, const SED& /*phi*/, const Space& space) {
    return EuclideanMirror<typename Vector::Scalar, ProjectorOf<Vector, Set, Space>>(
        make_projector<Vector>(set, space));
}

}  // namespace kyfan::detail
