#include "meander/cutoff.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <tuple>
#include <utility>

#include "geometry/point.hpp"

namespace thalweg::detail {
namespace {

/// A place on a line, counted in segments from its start.
double start_of(const Neck& neck) { return static_cast<double>(neck.upstream) + neck.approach.s; }
double end_of(const Neck& neck) { return static_cast<double>(neck.downstream) + neck.approach.t; }

/// Appends the line between two places, which may run on into a second period.
void append_between(const Polyline& line, double from, double to, Polyline& out) {
  const std::size_t segments = line.size() - 1;
  const auto node = [&](std::size_t i) {
    return i <= segments ? at(line, i) : at(line, i - segments) + chord(line);
  };
  const auto add = [&](Point p) {
    if (out.size() == 0 || p != last(out)) append(out, p);
  };
  const auto add_place = [&](double place) {
    const auto i = static_cast<std::size_t>(place);
    const double t = place - static_cast<double>(i);
    add(t == 0.0 ? node(i) : Segment{node(i), node(i + 1)}.at(t));
  };
  add_place(from);
  const auto begin = static_cast<std::size_t>(from) + 1;
  const auto end = static_cast<std::size_t>(to) + 1;
  if (end <= line.size() && begin < end) {
    append(out, line, begin, end);
  } else {
    for (std::size_t i = begin; i < end; ++i) add(node(i));
  }
  add_place(to);
}

/// The start and end of each loop to cut, longest first as long as they don't overlap.
std::map<double, double> separate_loops(const std::vector<Neck>& longest_first, double line_end) {
  std::map<double, double> loops;
  for (const Neck& neck : longest_first) {
    const auto next = loops.lower_bound(start_of(neck));
    const bool clear_below = next == loops.end() || next->first > end_of(neck);
    const bool clear_above = next == loops.begin() || std::prev(next)->second < start_of(neck);
    if (clear_below && clear_above && end_of(neck) <= line_end) {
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
