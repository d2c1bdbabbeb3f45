#pragma once

#include <kyfan/methods/method.hpp>
#include <kyfan/rules/step_rules.hpp>

namespace kyfan {

/// The extragradient method (Korpelevich; for equilibrium problems, Tran, Muu and Nguyen):
///
///     y = prox_C(λ, x, x),   x⁺ = prox_C(λ, y, x).
///
/// For a pseudomonotone, Lipschitz f. Two evaluations and two projections an iteration.
template <StepRule Rule = NonmonotoneStep>
class Extragradient : public detail::MethodDefaults {
public:
    Extragradient() = default;
    explicit Extragradient(Rule rule) : rule_(std::move(rule)) {}

    template <class Point>
    struct State {
        Point x, predictor, corrector;
        double step;
    };

    static std::string_view name(const auto& /*state*/) { return "extragradient"; }

    void validate(const detail::Theorem& theorem) const {
        detail::require_positive("the initial step", std::optional<double>(rule_.initial()).value_or(1));
        if constexpr (requires { rule_.validate(theorem); }) {
            rule_.validate(theorem);
        }
    }

    template <class Point>
    State<Point> start(auto& problem, const Point& first) const {
        State<Point> s{first, first, first, 0};
        const std::optional<double> given = rule_.initial();
        s.step = given ? *given : problem.measure_step(s.x, s.predictor);
        return s;
    }

    void step(auto& problem, auto& s, std::int64_t k) const {
        detail::shorten_until(s.step, [&](double step) {
            return problem.prox(step, s.x, s.x, s.predictor) && problem.defined(s.predictor) &&
                   problem.prox(step, s.predictor, s.x, s.corrector) && problem.defined(s.corrector);
        });
        s.step = rule_.next(s.step, {k, static_cast<double>(problem.mismatch(s.x, s.predictor, s.corrector)),
                                     static_cast<double>(problem.distance(s.predictor, s.x)),
                                     static_cast<double>(problem.distance(s.corrector, s.predictor))});
        std::swap(s.x, s.corrector);
    }

private:
    Rule rule_;
};

}  // namespace kyfan
