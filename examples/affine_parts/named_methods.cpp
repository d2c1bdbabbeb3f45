#include <affine_parts/solvers.hpp>
#include <kyfan/kyfan.hpp>

namespace example {
namespace {

using Run = std::function<Result(const PlainProblem&)>;

/// `make(problem)` gives the method.
template <class Make>
Run fitted(Make make) {
    return [make](const PlainProblem& problem) {
        return kyfan::solve(kyfan::variational(problem.field), problem.set, make(problem),
                            problem.program.options(), problem.program.watch());
    };
}

template <kyfan::Method Method>
Run untuned(const Method& method) {
    return fitted([method](const PlainProblem& /*problem*/) { return method; });
}

VectorXd identity(const VectorXd& x) { return x; }
VectorXd origin(const VectorXd& x) { return VectorXd::Zero(x.size()); }

auto entropy(const PlainProblem& problem) {
    if (!problem.lower.allFinite()) {
        throw std::invalid_argument("this method works in the entropy of x - lower, and so needs a finite --lower");
    }
    return kyfan::Shifted(kyfan::KLD{}, problem.lower);
}

}  // namespace

// A method with a map gets the identity, and one with an anchor gets the origin.
const std::map<std::string, Run>& named_methods() {
    using namespace kyfan;
    using Given = const PlainProblem&;
    static const std::map<std::string, Run> methods{
        {"adaptive-golden-ratio", untuned(AdaptiveGoldenRatio{})},
        {"anchored-extragradient", untuned(AnchoredExtragradient{})},
        {"armijo", untuned(ArmijoVip{})},
        {"bregman-extragradient", fitted([](Given p) { return BregmanExtragradient(entropy(p)); })},
        {"censor-gibali-reich", fitted([](Given p) { return presets::censor_gibali_reich(0.9 / p.lipschitz); })},
        {"dadashi", fitted([](Given p) { return presets::dadashi({p.lipschitz / 2}); })},
        {"enhanced", untuned(presets::enhanced())},
        {"extragradient", untuned(Extragradient{})},
        {"forward-reflected-backward", untuned(ForwardReflectedBackward{})},
        {"golden-ratio", untuned(GoldenRatio{})},
        {"halpern-hybrid", fitted([](Given p) { return HalpernHybrid(identity, origin(p.lower)); })},
        {"hieu", untuned(presets::hieu())},
        {"improved-inertial", untuned(presets::improved_inertial())},
        {"inertial-popov", untuned(InertialPopov{})},
        {"inertial-subgradient", untuned(InertialSubgradient{})},
        {"ishikawa", untuned(presets::ishikawa_inertial(IshikawaStep(identity)))},
        {"iusem", untuned(Iusem{})},
        {"korpelevich", fitted([](Given p) { return presets::korpelevich(0.9 / p.lipschitz); })},
        {"mann-hybrid", untuned(MannHybrid(identity))},
        {"projected-gradient", untuned(ProjectedGradient{})},
        {"proximal-point", untuned(ProximalPoint{})},
        {"proximal-popov", untuned(ProximalPopov{})},
        {"reflected-gradient", untuned(ReflectedGradient{})},
        {"rehman", fitted([](Given p) { return presets::rehman({p.lipschitz / 2}); })},
        {"restarted-extragradient", untuned(RestartedExtragradient{})},
        {"subgradient-extragradient", untuned(SubgradientExtragradient{})},
        {"takahashi-toyoda", untuned(TakahashiToyoda(identity))},
        {"tseng", untuned(Tseng{})},
        {"viscosity", untuned(presets::viscosity(ViscosityStep(origin, identity)))},
        {"wairojjana", untuned(presets::wairojjana())}};
    return methods;
}

}  // namespace example
