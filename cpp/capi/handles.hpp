// These are the types behind the handles that several areas share.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "thalweg/network.hpp"
#include "thalweg/seepage.hpp"
#include "thalweg/thalweg.h"

struct thalweg_polygon {
  thalweg::Polygon polygon;
};

struct thalweg_network {
  thalweg::Network network;

  // Each of these is empty, or has a value for each node.
  std::vector<double> area;
  std::vector<double> elevation;
  std::vector<double> width;
  std::vector<double> age;
  std::vector<thalweg::Index> cell;

  // A network that drains every cell of a grid keeps what is needed to reroute it.
  thalweg_grid grid{};
  std::vector<std::uint8_t> directions;
  bool is_periodic = false;
  bool is_on_random_lattice = false;

  double cell_size = 1.0;  ///< A square of this side has the area of a cell.
};

struct thalweg_result {
  enum class Kind : std::uint8_t { doubles, floats, integers, text, undefined };

  struct Entry {
    std::string name;
    Kind kind = Kind::undefined;
    std::vector<double> doubles;
    std::vector<float> floats;
    std::vector<thalweg::Index> integers;
    std::string text;  ///< In an undefined entry, this is the reason.
  };

  void add(std::string_view name, std::vector<double> values);
  void add(std::string_view name, std::vector<float> values);
  void add(std::string_view name, std::vector<thalweg::Index> values);
  void add_number(std::string_view name, double value);
  void add_count(std::string_view name, std::uint64_t count);
  void add_text(std::string_view name, std::string_view text);
  void add_undefined(std::string_view name, std::string_view reason);

  /// Adds lines end to end, as `prefix` + "x", "y" and "offsets".
  void add_lines(const std::string& prefix, std::span<const thalweg::Polyline> lines);

  /// Keeps a network, and adds its arrays.
  void add_network(thalweg_network streams);

  std::vector<Entry> entries;
  std::shared_ptr<const thalweg_network> network;
  thalweg::Polygon basin;
  std::optional<thalweg::seepage::Sampler> water_table;

 private:
  Entry& append(std::string_view name, Kind kind);
};

namespace thalweg::capi {

/// Gives a polygon without rings for NULL.
Polygon polygon_or_none(const thalweg_polygon* polygon);

/// Wraps nodes that have no other values.
thalweg_network network_of(Network network);

/// Puts a node at the centre of each of some cells.
thalweg_network network_of(const thalweg_grid& grid, Part cells);

/// Puts a node in each cell that has a D8 code.
thalweg_network network_of(const thalweg_grid& grid, std::vector<std::uint8_t> directions,
                           bool is_periodic);

}  // namespace thalweg::capi
