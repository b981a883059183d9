#include <algorithm>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

thalweg_result::Entry& thalweg_result::append(std::string_view name, Kind kind) {
  Entry& entry = entries.emplace_back();
  entry.name = name;
  entry.kind = kind;
  return entry;
}

void thalweg_result::add(std::string_view name, std::vector<double> values) {
  append(name, Kind::doubles).doubles = std::move(values);
}

void thalweg_result::add(std::string_view name, std::vector<float> values) {
  append(name, Kind::floats).floats = std::move(values);
}

void thalweg_result::add(std::string_view name, std::vector<Index> values) {
  append(name, Kind::integers).integers = std::move(values);
}

void thalweg_result::add_number(std::string_view name, double value) {
  add(name, std::vector{value});
}

void thalweg_result::add_count(std::string_view name, std::uint64_t count) {
  add_number(name, static_cast<double>(count));
}

void thalweg_result::add_text(std::string_view name, std::string_view text) {
  append(name, Kind::text).text = text;
}

void thalweg_result::add_undefined(std::string_view name, std::string_view reason) {
  append(name, Kind::undefined).text = reason;
}

void thalweg_result::add_lines(const std::string& prefix, std::span<const Polyline> lines) {
  Polyline all;
  std::vector<Index> offsets{0};
  for (const Polyline& line : lines) {
    all.x.insert(all.x.end(), line.x.begin(), line.x.end());
    all.y.insert(all.y.end(), line.y.begin(), line.y.end());
    if (all.size() > max_nodes) fail("the result has too many points: make the run shorter");
    offsets.push_back(static_cast<Index>(all.size()));
  }
  add(prefix + "x", std::move(all.x));
  add(prefix + "y", std::move(all.y));
  add(prefix + "offsets", std::move(offsets));
}

void thalweg_result::add_network(thalweg_network streams) {
  const std::span<const Index> receiver = streams.network.forest.receiver();
  add("x", streams.network.points.x);
  add("y", streams.network.points.y);
  add("receiver", std::vector(receiver.begin(), receiver.end()));
  const auto add_if_known = [&](const char* name, auto values) {
    if (values.empty() && !receiver.empty()) {
      add_undefined(name, "the network doesn't have it");
    } else {
      add(name, std::move(values));
    }
  };
  add_if_known("area", streams.area);
  add_if_known("elevation", streams.elevation);
  add_if_known("width", streams.width);
  add_if_known("age", streams.age);
  add_if_known("cell", streams.cell);
  add_if_known("directions",
               std::vector<Index>(streams.directions.begin(), streams.directions.end()));
  network = std::make_shared<const thalweg_network>(std::move(streams));
}

namespace {

using Entry = thalweg_result::Entry;
using Kind = thalweg_result::Kind;

const Entry& entry_of(const thalweg_result* result, const char* name) {
  const std::vector<Entry>& entries = required("result", result).entries;
  require_pointer("name", name);
  for (const Entry& entry : entries) {
    if (entry.name != name) continue;
    if (entry.kind == Kind::undefined)
      throw Undefined(entry.name + " isn't defined: " + entry.text);
    return entry;
  }
  std::string names;
  for (const Entry& entry : entries) names += (names.empty() ? "" : ", ") + entry.name;
  fail("the result has no \"" + std::string(name) + "\": it has " + names);
}

std::size_t count_of(const Entry& entry) {
  if (entry.kind == Kind::text) fail(entry.name + " is text: use thalweg_result_text");
  return entry.doubles.size() + entry.floats.size() + entry.integers.size();
}

void require_room(const Entry& entry, const void* values, std::size_t count) {
  if (count != count_of(entry)) {
    fail(entry.name + " has " + std::to_string(count_of(entry)) + " values, not " +
         std::to_string(count));
  }
  if (count > 0) require_pointer("values", values);
}

}  // namespace

int thalweg_result_name(const thalweg_result* result, size_t index, const char** name) {
  return guarded([&] {
    const std::vector<Entry>& entries = required("result", result).entries;
    require_pointer("name", static_cast<const void*>(name));
    *name = index < entries.size() ? entries[index].name.c_str() : nullptr;
  });
}

int thalweg_result_count(const thalweg_result* result, const char* name, size_t* count) {
  return guarded([&] { required("count", count) = count_of(entry_of(result, name)); });
}

int thalweg_result_number(const thalweg_result* result, const char* name, double* value) {
  const int status = guarded([&] { require_pointer("value", value); });
  return status == THALWEG_OK ? thalweg_result_doubles(result, name, value, 1) : status;
}

int thalweg_result_doubles(const thalweg_result* result, const char* name, double* values,
                           size_t count) {
  return guarded([&] {
    const Entry& entry = entry_of(result, name);
    require_room(entry, values, count);
    // Two of the three are empty.
    std::ranges::copy(entry.doubles, values);
    std::ranges::copy(entry.floats, values);
    std::ranges::copy(entry.integers, values);
  });
}

int thalweg_result_integers(const thalweg_result* result, const char* name, int32_t* values,
                            size_t count) {
  return guarded([&] {
    const Entry& entry = entry_of(result, name);
    require_room(entry, values, count);
    if (entry.kind != Kind::integers)
      fail(entry.name + " isn't an array of integers: use thalweg_result_doubles");
    std::ranges::copy(entry.integers, values);
  });
}

int thalweg_result_text(const thalweg_result* result, const char* name, const char** text) {
  return guarded([&] {
    const Entry& entry = entry_of(result, name);
    if (entry.kind != Kind::text) fail(entry.name + " isn't text: use thalweg_result_doubles");
    require_pointer("text", static_cast<const void*>(text));
    *text = entry.text.c_str();
  });
}

int thalweg_result_network(const thalweg_result* result, thalweg_network** network) {
  return create("network", network, [&] {
    if (!required("result", result).network) fail("the result has no network");
    return *result->network;
  });
}

int thalweg_result_basin(const thalweg_result* result, thalweg_polygon** basin) {
  return create("basin", basin, [&] {
    if (required("result", result).basin.rings.empty()) fail("the result has no basin");
    return thalweg_polygon{result->basin};
  });
}

void thalweg_result_free(thalweg_result* result) { destroy(result); }
