#include <algorithm>
#include <utility>

#include "seepage/field.hpp"
#include "seepage/water_table.hpp"

namespace thalweg::seepage {

Solution solve(const Streams& streams, const Domain& domain, double tolerance,
               const Progress& progress) {
  const detail::Accuracy accuracy = detail::Accuracy::of_field(tolerance);
  const detail::Reaches reaches(streams, domain);
  detail::Ticker ticker(progress);
  Solution result;
  const detail::WaterTable table(reaches, domain, accuracy, result.seconds, ticker);
  const detail::Layout& layout = table.layout;
  std::vector<Index> number;
  result.streams = reaches.streams(0.0, &number);
  result.clipping = reaches.clipping;

  std::vector<std::pair<Index, Index>> tips;
  tips.reserve(layout.tips.size());
  for (const detail::Tip& tip : layout.tips)
    tips.emplace_back(number[reaches.all[tip.reach].nodes.back().id], tip.reach);
  std::ranges::sort(tips);
  for (const auto& [node, reach] : tips) {
    result.tips.push_back(node);
    result.a1.push_back(table.expansions[reach].a1);
    result.a2.push_back(table.expansions[reach].a2);
    result.a3.push_back(table.expansions[reach].a3);
  }

  detail::Stopwatch watch;
  ticker.set_fraction(0.9);
  result.field = field_of(layout.problem, table.values, ticker);
  result.field.period = reaches.period;
  const std::vector<double> flows = outflows(layout.problem, table.values, result.field, ticker);
  for (std::size_t tag = 0; tag < layout.outline_edges; ++tag) result.outflow += flows[tag];
  std::vector<double> inflow(result.streams.network.forest.size());
  for (std::size_t k = 0; k < layout.segments.size(); ++k) {
    const detail::MeshedSegment& segment = layout.segments[k];
    inflow[number[reaches.all[segment.reach].nodes[segment.last].id]] +=
        flows[layout.outline_edges + k];
  }
  result.discharge = accumulate(result.streams.network.forest, std::move(inflow));
  result.seconds.extraction += watch.lap();
  return result;
}

}  // namespace thalweg::seepage
