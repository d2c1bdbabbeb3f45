#pragma once

#include <Eigen/Geometry>
#include <contact_parts/problem.hpp>
#include <random>
#include <sstream>
#include <support/gnuplot.hpp>
#include <utility>

namespace example {

/// Spheres of unit mass and radius in a silo one sphere thick, at rest under unit gravity. As in a pile of uneven
/// grains, some neighbours do not quite touch, so the weight finds its way down in chains.
class Pile {
    using Vector = Eigen::Vector3d;

public:
    Pile(int layers, int width) {
        for (int layer = 0; layer < layers; ++layer) {
            for (int place = 1 + layer % 2; place < 2 * width; place += 2) {
                centres_.emplace_back(place, 1 + std::sqrt(3) * layer, 0);
            }
        }
        std::mt19937 random(1);
        for (int sphere = 0; sphere < spheres(); ++sphere) {
            const Vector& centre = centre_of(sphere);
            for (const Vector& normal : {Vector(0, 1, 0), Vector(1, 0, 0), Vector(-1, 0, 0)}) {
                if (const Vector point = centre - normal;
                    point.y() == 0 || (normal.y() == 0 && (point.x() == 0 || point.x() == 2 * width))) {
                    touches_.push_back({sphere, silo, normal});
                }
            }
            bool may_miss = centre.x() > 2 && centre.x() < 2 * width - 2;  // neighbours on both sides hold it
            for (int other = 0; other < sphere; ++other) {
                const Vector apart = centre - centre_of(other);
                const bool misses = may_miss && apart.y() > 0 && random() % 3 == 0;
                if (apart.norm() < 2.001 && !(misses && std::exchange(may_miss, false))) {
                    touches_.push_back({sphere, other, apart.normalized()});
                }
            }
        }
    }

    [[nodiscard]] int spheres() const { return static_cast<int>(centres_.size()); }

    /// For a time step of 1.
    [[nodiscard]] ContactProblem problem() const {
        std::vector<Eigen::Triplet<double>> entries;
        for (int row = 0; const Touch& touch : touches_) {
            for (const Vector& direction : touch.frame()) {
                for (int k = 0; k < 3; ++k) {
                    const double spin = direction.cross(touch.normal)[k];  // the same for both spheres
                    entries.emplace_back(row, 6 * touch.sphere + k, direction[k]);
                    entries.emplace_back(row, 6 * touch.sphere + 3 + k, spin);
                    if (touch.other != silo) {
                        entries.emplace_back(row, 6 * touch.other + k, -direction[k]);
                        entries.emplace_back(row, 6 * touch.other + 3 + k, spin);
                    }
                }
                ++row;
            }
        }
        Eigen::SparseMatrix<double> speeds(3 * std::ssize(touches_), 6 * std::ssize(centres_));
        speeds.setFromTriplets(entries.begin(), entries.end());
        const Eigen::VectorXd mobilities = Eigen::Vector<double, 6>(1, 1, 1, 2.5, 2.5, 2.5).replicate(spheres(), 1);
        const Eigen::VectorXd fall = Eigen::Vector<double, 6>(0, -1, 0, 0, 0, 0).replicate(spheres(), 1);
        return {speeds * mobilities.asDiagonal() * speeds.transpose(), speeds * fall,
                Eigen::VectorXd::Constant(std::ssize(touches_), 0.5)};
    }

    /// The weight on the floor, and that which friction hands to the walls.
    [[nodiscard]] Eigen::Vector2d weights(const Eigen::VectorXd& reactions) const {
        Eigen::Vector2d carried(0, 0);
        for (int row = 0; const Touch& touch : touches_) {
            for (const Vector& direction : touch.frame()) {
                carried[touch.normal.y() > 0 ? 0 : 1] += touch.other == silo ? reactions[row] * direction.y() : 0;
                ++row;
            }
        }
        return carried;
    }

    /// Each contact is a bar as wide as its normal force.
    void draw(const Eigen::VectorXd& reactions, const std::string& picture) const {
        const auto normals = reactions.reshaped(3, std::ssize(touches_)).row(0);
        std::ostringstream script;
        script << "$spheres << END\n";
        for (const Vector& centre : centres_) {
            script << centre.x() << ' ' << centre.y() << '\n';
        }
        script << "END\n";
        for (int contact = 0; const Touch& touch : touches_) {
            const Vector& from = centre_of(touch.sphere);
            const Vector to = from - (touch.other == silo ? 1 : 2) * touch.normal;
            if (const double width = 10 * normals[contact++] / normals.maxCoeff(); width > 0.1) {
                script << "set arrow from " << from.x() << ',' << from.y() << " to " << to.x() << ',' << to.y()
                       << " nohead front lc '#b2182b' lw " << width << '\n';
            }
        }
        script << "set title 'Chains of force in a pile of spheres'\nset size ratio -1\nunset xtics\nunset ytics\n"
                  "set offsets 1, 1, 2, 1\nset autoscale fix\nplot $spheres using 1:2:(1) with circles fc "
                  "'#d9d9d9' fs solid border lc "
                  "'#969696' notitle\n";
        example::draw(picture, script.str());
    }

private:
    static constexpr int silo = -1;

    struct Touch {
        int sphere;
        int other;
        Vector normal;  ///< Into the first.

        [[nodiscard]] std::array<Vector, 3> frame() const {
            return {normal, Vector::UnitZ().cross(normal), Vector::UnitZ()};
        }
    };

    [[nodiscard]] const Vector& centre_of(int sphere) const { return centres_[static_cast<std::size_t>(sphere)]; }

    std::vector<Vector> centres_;
    std::vector<Touch> touches_;
};

}  // namespace example
