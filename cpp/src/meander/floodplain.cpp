#include "thalweg/floodplain.hpp"

#include <limits>

#include "core/memory.hpp"
#include "meander/canvas.hpp"

namespace thalweg::detail {

void require_map(const Box& box, double cell_size) {
  require_positive("cell_size", cell_size);
  const Point size = (1.0 / cell_size) * (box.high - box.low) + Point{4.0, 4.0};
  if (size.x * size.y > 5e8)
    fail("cell_size " + show(cell_size) + " gives " + show(size.x * size.y) +
         " cells, past the limit of 5e8");
  if (greater(norm(box.low), norm(box.high)) > 1e9 * cell_size)
    fail("cell_size " + show(cell_size) + " is lost in coordinates as large as " +
         show(norm(box.high)));
}

}  // namespace thalweg::detail

namespace thalweg::meander {

Floodplain floodplain(const Run& run, const Options& options, double cell_size,
                      const Progress& progress) {
  if (run.lines.empty() || run.times.empty()) detail::fail("the run has no lines");
  struct Layer {
    float age = std::numeric_limits<float>::quiet_NaN();
    Deposit deposit = Deposit::none;
  };
  const double years = run.times.back();
  Stepper stepper({run.lines[0], run.state.axis, run.state.reference_sinuosity, 0.0, 0, 0,
                   run.widths.empty() ? std::vector<double>() : run.widths[0]},
                  options);
  detail::Canvas<Layer> canvas(cell_size);
  detail::Ticker ticker(progress);
  const auto observe = [&](const Polyline& line, std::span<const double> widths, double time,
                           const std::vector<Cutoff>& cutoffs) {
    const auto deposit_as = [&](Deposit deposit) {
      return
          [layer = Layer{static_cast<float>(years - time), deposit}](Layer& cell) { cell = layer; };
    };
    for (const Cutoff& cutoff : cutoffs)
      canvas.paint(cutoff.loop, {}, options.width, deposit_as(Deposit::oxbow));
    canvas.paint(line, widths, options.width,
                 deposit_as(time == years ? Deposit::channel : Deposit::point_bar));
    ticker.tick(20 * line.size());
  };
  run_and_observe(stepper, years, detail::lesser(cell_size, options.width / 4.0), years / 100.0,
                  ticker, observe);

  const Window window = canvas.window(canvas.bounds());
  const std::size_t count = window.rows * window.columns;
  Floodplain map{window, detail::large_vector(count, Layer().age),
                 std::vector<std::uint8_t>(count)};
  canvas.for_each_cell(window, [&](std::size_t i, const Layer& layer) {
    map.age[i] = layer.age;
    map.deposit[i] = static_cast<std::uint8_t>(layer.deposit);
  });
  return map;
}

}  // namespace thalweg::meander
