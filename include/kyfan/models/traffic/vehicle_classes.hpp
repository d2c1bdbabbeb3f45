#pragma once

#include <kyfan/core/road_network.hpp>

namespace kyfan::detail {

/// The classes of a network, checked, and what each pays on a link beyond the cost that they have in common.
class VehicleClasses {
public:
    /// Without `counts_money`, tolls and lengths cost nothing.
    VehicleClasses(const RoadNetwork& network, bool counts_money)
        : money_(std::ssize(network.links)),
          weights_(std::max<Index>(std::ssize(network.classes), 1)),
          surcharges_(money_.size(), count()) {
        require(std::isfinite(network.toll_factor), "the toll factor", network.toll_factor, "finite");
        require(std::isfinite(network.distance_factor), "the distance factor", network.distance_factor, "finite");
        for (Index position = 0; const RoadNetwork::Link& link : network.links) {
            money_[position++] =
                counts_money ? network.toll_factor * link.toll + network.distance_factor * link.length : 0;
        }
        for (int k = 0; k < count(); ++k) {
            add(k, network.classes.empty() ? RoadNetwork::VehicleClass()
                                           : network.classes[static_cast<std::size_t>(k)]);
            require_no_gain(network, k);
        }
    }

    [[nodiscard]] int count() const { return static_cast<int>(weights_.size()); }
    [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
    /// What the toll and the length of each link cost at a value of time of 1.
    [[nodiscard]] const Eigen::VectorXd& money() const { return money_; }
    /// A column for each class. It is infinite on a forbidden link.
    [[nodiscard]] const Eigen::MatrixXd& surcharges() const { return surcharges_; }
    /// A column for each class.
    [[nodiscard]] Eigen::MatrixXd costs(const Eigen::VectorXd& common) const {
        return surcharges_.colwise() + common;
    }

private:
    void add(int k, const RoadNetwork::VehicleClass& vehicles) {
        require_positive(join("the weight of class ", k), vehicles.weight);
        require_positive(join("the value of time of class ", k), vehicles.value_of_time);
        weights_[k] = vehicles.weight;
        surcharges_.col(k) = money_ / vehicles.value_of_time;
        for (const int link : vehicles.forbidden_links) {
            if (link < 0 || link >= money_.size()) {
                reject("link ", link, " is forbidden to class ", k, ", but there are ", money_.size(),
                       " links, which count from 0");
            }
            surcharges_(link, k) = infinity<double>;
        }
    }

    /// A toll may be negative, but shortest routes need costs that are not.
    void require_no_gain(const RoadNetwork& network, int k) const {
        for (Index position = 0; const RoadNetwork::Link& link : network.links) {
            if (const double least = link.free_flow_time + surcharges_(position++, k); !(least >= 0)) {
                reject("the link from ", link.tail, " to ", link.head, " costs ", least, " when it is empty",
                       count() > 1 ? join(", for class ", k) : "", ", but no cost may be negative");
            }
        }
    }

    Eigen::VectorXd money_, weights_;
    Eigen::MatrixXd surcharges_;
};

}  // namespace kyfan::detail
