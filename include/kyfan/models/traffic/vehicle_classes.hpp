#pragma once

#include <kyfan/core/road_network.hpp>

namespace kyfan::detail {

/// The classes of a network, checked, and what each pays on a link beyond the cost that they have in common. That
/// cost counts tolls and lengths at a value of time of 1.
class VehicleClasses {
public:
    /// Without `counts_money`, the common cost is all that anyone pays.
    VehicleClasses(const RoadNetwork& network, bool counts_money)
        : weights_(Eigen::VectorXd::Ones(std::max<Index>(std::ssize(network.classes), 1))),
          surcharges_(Eigen::MatrixXd::Zero(std::ssize(network.links), count())) {
        for (int k = 0; const RoadNetwork::VehicleClass& vehicles : network.classes) {
            require_positive(join("the weight of class ", k), vehicles.weight);
            require_positive(join("the value of time of class ", k), vehicles.value_of_time);
            weights_[k] = vehicles.weight;
            for (const int link : vehicles.forbidden_links) {
                if (link < 0 || link >= surcharges_.rows()) {
                    reject("link ", link, " is forbidden to class ", k, ", but there are ", surcharges_.rows(),
                           " links, which count from 0");
                }
                surcharges_(link, k) = infinity<double>;
            }
            if (counts_money) {
                add_money(network, k, vehicles.value_of_time);
            }
            ++k;
        }
    }

    [[nodiscard]] int count() const { return static_cast<int>(weights_.size()); }
    [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
    /// A column for each class. It is infinite on a forbidden link.
    [[nodiscard]] const Eigen::MatrixXd& surcharges() const { return surcharges_; }

    /// A column for each class. Rounding alone could make an entry negative.
    [[nodiscard]] Eigen::MatrixXd costs(const Eigen::VectorXd& common) const {
        return (surcharges_.colwise() + common).cwiseMax(0);
    }

private:
    void add_money(const RoadNetwork& network, int k, double value_of_time) {
        for (Index position = 0; const RoadNetwork::Link& link : network.links) {
            const double money = network.toll_factor * link.toll + network.distance_factor * link.length;
            double& surcharge = surcharges_(position++, k);
            if (const double least = link.free_flow_time + money / value_of_time; least < 0 && surcharge == 0) {
                reject("the link from ", link.tail, " to ", link.head, " costs class ", k, " ", least,
                       " when it is empty, but no cost may be negative");
            }
            surcharge += money / value_of_time - money;
        }
    }

    Eigen::VectorXd weights_;
    Eigen::MatrixXd surcharges_;
};

}  // namespace kyfan::detail
