#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bench {

/// Data that is made when first used, so that a filtered run makes only what it needs.
template <class Make>
auto lazy(Make make) {
    using Value = decltype(make());
    return [make, value = std::make_shared<std::optional<Value>>()]() -> const Value& {
        if (!value->has_value()) {
            value->emplace(make());
        }
        return **value;
    };
}

/// Registers the benchmark "work/contender". `run` is timed, and `check` must accept what it returns.
template <class Data, class Run, class Check>
void add(const std::string& work, const std::string& contender, Data data, Run run, Check check) {
    benchmark::RegisterBenchmark((work + "/" + contender).c_str(),
                                 [=](benchmark::State& state) {
                                     const auto& input = data();
                                     std::optional<decltype(run(input))> answer;
                                     for ([[maybe_unused]] auto _ : state) {
                                         answer.emplace(run(input));
                                         benchmark::DoNotOptimize(answer);
                                     }
                                     if (answer && !check(input, *answer)) {
                                         state.SkipWithError("wrong answer");
                                     }
                                 })
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
}

/// Prints the usual table, then each contender's least time as a multiple of the baseline's on the same work.
class RatioReporter : public benchmark::ConsoleReporter {
public:
    explicit RatioReporter(std::string baseline) : ConsoleReporter(OO_None), baseline_(std::move(baseline)) {}

    void ReportRuns(const std::vector<Run>& runs) override {  // NOLINT(readability-identifier-naming)
        ConsoleReporter::ReportRuns(runs);
        for (const Run& run : runs) {
            const std::string name = run.run_name.function_name;
            const std::size_t slash = name.rfind('/');
            if (run.run_type == Run::RT_Iteration && succeeded(run)) {
                const double time = run.GetAdjustedRealTime();
                double& least =
                    times_[name.substr(0, slash)].try_emplace(name.substr(slash + 1), time).first->second;
                least = std::min(least, time);
            }
        }
    }

    void Finalize() override {  // NOLINT(readability-identifier-naming)
        std::printf("\nTime as a multiple of that of %s\n", baseline_.c_str());
        for (const auto& [work, contenders] : times_) {
            for (const auto& [contender, time] : contenders) {
                if (contender != baseline_ && contenders.contains(baseline_)) {
                    std::printf("%-36s %-28s %9.3f\n", work.c_str(), contender.c_str(),
                                time / contenders.at(baseline_));
                }
            }
        }
    }

private:
    /// The member was renamed in Google Benchmark 1.8.
    static bool succeeded(const auto& run) {
        if constexpr (requires { run.skipped; }) {
            return !run.skipped;
        } else {
            return !run.error_occurred;
        }
    }

    std::string baseline_;
    std::map<std::string, std::map<std::string, double>> times_;
};

inline int run_all(int argc, char** argv, const std::string& baseline) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    RatioReporter reporter(baseline);
    benchmark::RunSpecifiedBenchmarks(&reporter);
    benchmark::Shutdown();
    return 0;
}

}  // namespace bench
