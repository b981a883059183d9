#include "meander/cutoff.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <tuple>
#include <utility>

#include "geometry/point.hpp"

namespace thalweg::detail {
namespace {

/// These give the two sides of a neck as positions, counted in segments from the start of the line.
double start_of(const Neck& neck) { return static_cast<double>(neck.upstream) + neck.approach.s; }
double end_of(const Neck& neck) { return static_cast<double>(neck.downstream) + neck.approach.t; }

/// Appends the line between two positions, which may extend into a second period.
void append_between(const Polyline& line, double from, double to, Polyline& out) {
  const std::size_t segments = line.size() - 1;
  const auto node = [&](std::size_t i) {
    return i <= segments ? at(line, i) : at(line, i - segments) + chord(line);
  };
  const auto add = [&](Point p) {
    if (out.size() == 0 || p != last(out)) append(out, p);
  };
  const auto add_position = [&](double position) {
    const auto i = static_cast<std::size_t>(position);
    const double t = position - static_cast<double>(i);
    add(t == 0.0 ? node(i) : Segment{node(i), node(i + 1)}.at(t));
  };
  add_position(from);
  const auto begin = static_cast<std::size_t>(from) + 1;
  const auto end = static_cast<std::size_t>(to) + 1;
  if (end <= line.size() && begin < end) {
    append(out, line, begin, end);
  } else {
    for (std::size_t i = begin; i < end; ++i) add(node(i));
  }
  add_position(to);
}

/// Chooses loops that do not overlap, longest first, and returns the start and end of each.
std::map<double, double> separate_loops(const std::vector<Neck>& longest_first, double line_end) {
  std::map<double, double> loops;
  for (const Neck& neck : longest_first) {
    const auto next = loops.lower_bound(start_of(neck));
    const bool clear_downstream = next == loops.end() || next->first > end_of(neck);
    const bool clear_upstream = next == loops.begin() || std::prev(next)->second < start_of(neck);
    if (clear_downstream && clear_upstream && end_of(neck) <= line_end) {
      loops.emplace_hint(next, start_of(neck), end_of(neck));
    }
  }
  return loops;
}

}  // namespace

std::vector<Polyline> cut_loops(std::vector<Neck> necks, Polyline& line, Polyline& scratch) {
  std::ranges::sort(necks, {}, [](const Neck& neck) {
    return std::tuple(start_of(neck) - end_of(neck), neck.upstream, neck.downstream);
  });
  const auto line_end = static_cast<double>(line.size() - 1);
  std::vector<Polyline> loops;
  resize(scratch, 0);
  if (const Neck& longest = necks.front(); end_of(longest) > line_end) {
    append_between(line, start_of(longest), end_of(longest), loops.emplace_back());
    append_between(line, end_of(longest) - line_end, start_of(longest), scratch);
    append(scratch, at(scratch, 0) + chord(line));
  } else {
    double done = 0.0;
    for (const auto& [start, end] : separate_loops(necks, line_end)) {
      append_between(line, done, start, scratch);
      append_between(line, start, end, loops.emplace_back());
      done = end;
    }
    append_between(line, done, line_end, scratch);
  }
  std::swap(line, scratch);
  return loops;
}

}  // namespace thalweg::detail
