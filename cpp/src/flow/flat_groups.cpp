#include "flow/flat_groups.hpp"

#include <algorithm>
#include <cstring>
#include <span>

#include "core/disjoint_sets.hpp"

namespace thalweg::flow {
namespace {

/// Calls join(i, j) for each run i of `upper` that touches, from the row above, run j of `lower`.
template <class Join>
void join_touching(std::span<const Run> upper, std::span<const Run> lower, Index columns,
                   const Join& join) {
  Index first = 0;
  for (Index j = 0; j < std::ssize(lower); ++j) {
    while (first < std::ssize(upper) && upper[first].end + columns < lower[j].begin) ++first;
    for (Index i = first; i < std::ssize(upper) && upper[i].begin + columns <= lower[j].end; ++i) {
      join(i, j);
    }
  }
}

/// Joins two sets under the lower of their representatives.
void join_under_lowest(detail::DisjointSets& sets, Index i, Index j) {
  const Index a = sets.find(i);
  const Index b = sets.find(j);
  sets.join(std::max(a, b), std::min(a, b));
}

/// A piece is the part of a flat that is connected within one strip.
struct StripFlats {
  FlatGroup enclosed;        ///< These flats don't reach the first or the last row of the strip.
  std::vector<Run> open;     ///< These are the runs of all other pieces.
  std::vector<Index> piece;  ///< Each open run belongs to this piece.
  Index piece_count = 0;
};

StripFlats find_pieces(const std::uint8_t* directions, Shape shape, Index top, Index bottom) {
  std::vector<Run> runs;
  const Index end = shape.cell(bottom, 0);
  for (Index cell = shape.cell(top, 0); cell < end;) {
    const void* const found = std::memchr(directions + cell, on_flat, end - cell);
    if (found == nullptr) break;
    const auto begin = static_cast<Index>(static_cast<const std::uint8_t*>(found) - directions);
    for (cell = begin; directions[cell] == on_flat;) ++cell;
    runs.push_back({begin, cell});
  }
  detail::DisjointSets sets(runs.size());
  join_touching(runs, runs, shape.columns, [&](Index i, Index j) { sets.join(j, i); });

  StripFlats flats;
  std::vector<Index> piece(runs.size(), -1);
  for (Index i = 0; i < std::ssize(runs); ++i) {
    if (runs[i].begin >= shape.cell(top + 1, 0) && runs[i].begin < end - shape.columns) continue;
    if (Index& number = piece[sets.find(i)]; number < 0) number = flats.piece_count++;
  }
  for (Index i = 0; i < std::ssize(runs); ++i) {
    const Index number = piece[sets.find(i)];
    (number < 0 ? flats.enclosed : flats.open).push_back(runs[i]);
    if (number >= 0) flats.piece.push_back(number);
  }
  return flats;
}

}  // namespace

std::vector<FlatGroup> group_flats(const std::uint8_t* directions, Shape shape,
                                   detail::Ticker& ticker) {
  const Strips strips(shape);
  std::vector<StripFlats> flats(strips.size());
  ticker.parallel_for(strips.size(), [&](std::size_t strip, detail::Ticker&) {
    flats[strip] = find_pieces(directions, shape, strips.top(strip), strips.top(strip + 1));
  });

  std::vector<Index> strip_of_piece;
  for (Index strip = 0; strip < std::ssize(flats); ++strip) {
    for (Index& piece : flats[strip].piece) piece += static_cast<Index>(strip_of_piece.size());
    strip_of_piece.insert(strip_of_piece.end(), flats[strip].piece_count, strip);
  }
  detail::DisjointSets pieces(strip_of_piece.size());
  for (std::size_t strip = 1; strip < flats.size(); ++strip) {
    const StripFlats& upper = flats[strip - 1];
    const StripFlats& lower = flats[strip];
    ticker.tick(lower.open.size());
    join_touching(upper.open, lower.open, shape.columns, [&](Index i, Index j) {
      join_under_lowest(pieces, upper.piece[i], lower.piece[j]);
    });
  }

  // A flat that crosses strips goes to the group of the strip in which it starts.
  std::vector<FlatGroup> groups(flats.size());
  for (StripFlats& strip : flats) {
    for (std::size_t i = 0; i < strip.open.size(); ++i) {
      groups[strip_of_piece[pieces.find(strip.piece[i])]].push_back(strip.open[i]);
    }
    groups.push_back(std::move(strip.enclosed));
    strip = {};
  }
  std::ranges::sort(groups, std::greater{}, &FlatGroup::size);
  while (!groups.empty() && groups.back().empty()) groups.pop_back();
  return groups;
}

}  // namespace thalweg::flow
