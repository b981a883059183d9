#include <algorithm>
#include <utility>

#include "seepage/water_table.hpp"

namespace thalweg::seepage {

Solution solve(const Streams& streams, const Domain& domain, double tolerance,
               const Progress& progress) {
  detail::Accuracy accuracy(tolerance);
  accuracy.simplify = false;  // Each segment needs its own inflow.
  const detail::Reaches reaches(streams, domain);
  detail::Ticker ticker(progress);
  Solution result;
  detail::WaterTable table(reaches, domain, accuracy, result.seconds, ticker);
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

  const std::vector<double> flows = outflows(layout.mesh, detail::Element::of_order(accuracy.order),
                                             layout.problem, table.values);
  std::vector<double> inflow(result.streams.network.forest.size());
  for (std::size_t e = 0; e < flows.size(); ++e) {
    const Index tag = layout.mesh.edges[e].tag;
    if (std::cmp_less(tag, layout.outline_edges)) {
      result.outflow += flows[e];
      continue;
    }
    const detail::Piece& piece = layout.pieces[tag - layout.outline_edges];
    inflow[number[reaches.all[piece.reach].nodes[piece.last].id]] += flows[e];
  }
  result.discharge = accumulate(result.streams.network.forest, std::move(inflow));

  result.field = {{}, {}, accuracy.order, std::move(table.values)};
  for (const detail::Point p : layout.mesh.points) append(result.field.points, p);
  for (const auto& corners : layout.mesh.triangles)
    result.field.triangles.insert(result.field.triangles.end(), corners.begin(), corners.end());
  return result;
}

}  // namespace thalweg::seepage
