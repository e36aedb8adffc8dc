// Times the choice among box samplers against its first candidate alone. The ratio is the reason
// for starting several samplers.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <limits>
#include <vector>

#include "mvn/guide/guided_form.hpp"
#include "mvn/sampler/choice.hpp"

namespace {

using namespace tsextend;

constexpr double kTolerance = 1e-3;

struct Outcome {
  double seconds;
  double error;

  // Returns the time to reach the tolerance. Any excess error is taken to fall as 1 / sqrt(time).
  double cost() const { return seconds * std::pow(std::max(1.0, error / kTolerance), 2); }
};

template <class Call>
Outcome timed(Call call) {
  const auto start = std::chrono::steady_clock::now();
  const double error = call().error;
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), error};
}

Estimate first_candidate_alone(const StateSpace& space, const Box& box, const Key& key) {
  const bool is_short = box.size() <= kMostPivoted;
  const SharedForm guided =
      is_short ? guided_in_pivoted_order(space, box) : guided_in_time_order(space, box);
  const Proposal proposal(guided->form, guided->guide, is_short ? 0.3 : 0.5);
  Replicates replicates(proposal, key, kTolerance);
  do {
    replicates.refine(0);
  } while (replicates.estimate().error > kTolerance &&
           replicates.work() + replicates.next_work() <= kUsualWork);
  return replicates.estimate();
}

// Returns the cost without the choice, divided by the cost with it.
double gain(const Model& model, Index length, double lower, double upper) {
  const StateSpace space(model);
  const double deviation = space.process.scale() * std::sqrt(space.process.variance());
  lower *= deviation;
  upper *= deviation;
  const SeriesView lowers("lower", &lower, {}, {length, 0});
  const SeriesView uppers("x", &upper, {}, {length, 0});
  const Box box(space, {&uppers, &lowers}, 0);
  const Key key{1, 2, 3, 4};
  return timed([&] { return first_candidate_alone(space, box, key); }).cost() /
         timed([&] { return sample_box(space, box, {key, kTolerance}, 0); }).cost();
}

}  // namespace

int main() {
  constexpr double kNone = -std::numeric_limits<double>::infinity();
  const std::vector<Model> models{{{0.5}, {}},  {{0.95}, {}},      {{-0.8}, {}},
                                  {{}, {-0.9}}, {{1.2, -0.7}, {}}, {{0.8, -0.2}, {0.6, 0.3}}};
  std::puts("| m | Least gain | Geometric mean | Greatest |\n|---|---|---|---|");
  for (const Index length : {10, 30, 100, 300}) {
    std::vector<double> gains;
    for (const Model& model : models) {
      for (const auto& [lower, upper] : {std::pair(kNone, 0.0), {kNone, 2.5}, {-1.5, 1.5}})
        gains.push_back(gain(model, length, lower, upper));
    }
    double logs = 0;
    for (const double each : gains) logs += std::log(each);
    std::printf("| %d | %.2f | %.2f | %.1f |\n", static_cast<int>(length), std::ranges::min(gains),
                std::exp(logs / static_cast<double>(gains.size())), std::ranges::max(gains));
  }
}
