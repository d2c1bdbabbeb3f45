#pragma once

#include <Eigen/Geometry>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/models/contact.hpp>
#include <numbers>
#include <numeric>
#include <random>

namespace bench {

/// A problem of frictional contact in three dimensions, with a check that no solver owns.
struct Contacts {
    Eigen::SparseMatrix<double> matrix;
    Eigen::VectorXd offset, friction;

    /// From STEM.W.mtx, STEM.q.mtx and STEM.mu.mtx.
    static Contacts read(const std::string& stem) {
        return {kyfan::read_matrix<Eigen::SparseMatrix<double>>(stem + ".W.mtx"),
                kyfan::read_matrix<Eigen::VectorXd>(stem + ".q.mtx"),
                kyfan::read_matrix<Eigen::VectorXd>(stem + ".mu.mtx")};
    }

    [[nodiscard]] kyfan::FrictionalContact<double> model() const { return {matrix, offset, friction}; }

    /// ‖r − P(r − û)‖₂/‖q‖₂.
    [[nodiscard]] double error(const Eigen::VectorXd& reactions) const {
        const Eigen::VectorXd velocities = matrix * reactions + offset;
        double squares = 0;
        for (Eigen::Index c = 0; c < friction.size(); ++c) {
            const double mu = friction[c];
            Eigen::Vector3d point = (reactions - velocities).segment<3>(3 * c);
            point[0] -= mu * velocities.segment<2>(3 * c + 1).norm();
            if (const double reach = point.tail<2>().norm(); point[0] < 0 || reach > mu * point[0]) {
                point[0] = std::max(0.0, (point[0] + mu * reach) / (1 + mu * mu));
                point.tail<2>() *= reach > 0 ? mu * point[0] / reach : 0;
            }
            squares += (reactions.segment<3>(3 * c) - point).squaredNorm();
        }
        return std::sqrt(squares) / offset.norm();
    }
};

/// The same problem with the contacts shuffled, the tangents turned, and other units for forces and speeds.
struct DisguisedContacts : Contacts {
    Eigen::SparseMatrix<double> to_given;  ///< Takes its reactions to those of the given problem.

    DisguisedContacts(const Contacts& given, unsigned seed)
        : Contacts(given), to_given(matrix.rows(), matrix.cols()) {
        std::mt19937 random(seed);
        const auto uniform = [&] { return std::ldexp(static_cast<double>(random()), -31) - 1; };
        std::vector<int> order(static_cast<std::size_t>(friction.size()));
        std::iota(order.begin(), order.end(), 0);
        std::ranges::shuffle(order, random);
        std::vector<Eigen::Triplet<double>> entries;
        for (int c = 0; const int was : order) {
            const Eigen::Matrix2d turn = Eigen::Rotation2Dd(std::numbers::pi * uniform()).toRotationMatrix();
            entries.emplace_back(3 * was, 3 * c, 1);
            for (int k = 0; k < 4; ++k) {
                entries.emplace_back(3 * was + 1 + k / 2, 3 * c + 1 + k % 2, turn(k / 2, k % 2));
            }
            friction[c++] = given.friction[was];
        }
        to_given.setFromTriplets(entries.begin(), entries.end());
        const Eigen::SparseMatrix<double> to_own = std::pow(1e6, uniform()) * to_given.transpose();
        to_given *= std::pow(1e6, uniform());
        matrix = to_own * given.matrix * to_given;
        offset = to_own * given.offset;
    }
};

}  // namespace bench
