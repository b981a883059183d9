// This program runs each of thalweg's models, routes flow, and prints a figure or two from each.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <thalweg/thalweg.h>

static void check(int status) {
  if (status == THALWEG_OK) return;
  fprintf(stderr, "thalweg: %s\n", thalweg_last_error());
  exit(EXIT_FAILURE);
}

static void* allocate(size_t count, size_t size) {
  void* memory = calloc(count + 1, size);
  if (memory == NULL) abort();
  return memory;
}

static void print(const char* name, double value) { printf("%s %.17g\n", name, value); }

static double number(const thalweg_result* result, const char* name) {
  double value = 0.0;
  check(thalweg_result_number(result, name, &value));
  return value;
}

// The caller frees the array.
static double* array(const thalweg_result* result, const char* name, size_t* count) {
  check(thalweg_result_count(result, name, count));
  double* values = allocate(*count, sizeof *values);
  check(thalweg_result_doubles(result, name, values, *count));
  return values;
}

static double last(const thalweg_result* result, const char* name) {
  size_t count = 0;
  double* values = array(result, name, &count);
  const double value = values[count - 1];
  free(values);
  return value;
}

static double largest(const thalweg_result* result, const char* name) {
  size_t count = 0;
  double* values = array(result, name, &count);
  double most = values[0];
  for (size_t i = 1; i < count; ++i) most = values[i] > most ? values[i] : most;
  free(values);
  return most;
}

// A band of clay crosses the valley.
static double clay(double x, double y, void* erodibility) {
  (void)y;
  return x > 8000.0 && x < 11000.0 ? *(const double*)erodibility : 1.0;
}

static void meander(void) {
  double erodibility = 0.25;
  thalweg_meander_options options;
  check(thalweg_meander_options_init(&options, sizeof options));
  options.erodibility = clay;
  options.erodibility_data = &erodibility;

  thalweg_result* line = NULL;
  check(thalweg_meander_straight_channel(20000.0, options.width, 1, &line));
  size_t count = 0;
  double* x = array(line, "x", &count);
  double* y = array(line, "y", &count);
  thalweg_meander_stepper* river = NULL;
  check(thalweg_meander_stepper_create(x, y, count, &options, &river));
  free(x);
  free(y);
  thalweg_result_free(line);

  const double years = 400.0;
  for (;;) {
    double time = 0.0;
    double time_step = 0.0;
    check(thalweg_meander_stepper_time(river, &time, &time_step));
    if (time + time_step > years) break;
    check(thalweg_meander_stepper_step(river));
  }
  thalweg_result* cutoffs = NULL;
  check(thalweg_meander_stepper_line_at(river, years, &line));
  check(thalweg_meander_stepper_take_cutoffs(river, &cutoffs));
  check(thalweg_result_count(cutoffs, "cutoff_time", &count));
  print("meander.sinuosity", number(line, "sinuosity"));
  print("meander.cutoffs", (double)count);
  thalweg_result_free(cutoffs);
  thalweg_result_free(line);
  thalweg_meander_stepper_free(river);
}

static void drainage(void) {
  thalweg_grid grid;
  check(thalweg_grid_init(&grid, sizeof grid));
  grid.rows = grid.columns = 40;
  uint8_t mask[40 * 40];
  memset(mask, 1, sizeof mask);

  const int32_t outlet = 20;
  thalweg_drainage_grow_options options;
  check(thalweg_drainage_grow_options_init(&options, sizeof options));
  options.outlets = &outlet;
  options.outlet_count = 1;
  options.seed = 1;

  thalweg_network* network = NULL;
  thalweg_result* run = NULL;
  check(thalweg_drainage_grow(&grid, mask, sizeof mask, &options, &network));
  check(thalweg_drainage_capture(network, NULL, &run));
  print("drainage.power", last(run, "history"));
  thalweg_result_free(run);
  thalweg_network_free(network);
}

static void seepage(void) {
  thalweg_polygon* box = NULL;
  check(thalweg_polygon_create((double[]){-1, 1, 1, -1}, (double[]){0, 0, 30, 30}, 4, &box));
  thalweg_seepage_domain domain;
  check(thalweg_seepage_domain_init(&domain, sizeof domain));
  domain.outline = box;
  domain.recharge = 0.0;
  // The bottom edge is held at zero. A unit flux enters by the top, and none crosses the sides.
  domain.heads = (double[]){0.0, NAN, NAN, NAN};
  domain.inflows = (double[]){0.0, 0.0, 1.0, 0.0};
  domain.edge_count = 4;

  thalweg_seepage_grow_options options;
  check(thalweg_seepage_grow_options_init(&options, sizeof options));
  options.length = 0.5;
  options.step = 0.025;

  thalweg_network* stream = NULL;
  thalweg_result* grown = NULL;
  check(thalweg_network_create((double[]){-0.5, -0.5}, (double[]){0.0, 0.01}, (int32_t[]){-1, 0}, 2,
                               &stream));
  check(thalweg_seepage_grow(stream, &domain, &options, &grown));
  print("seepage.tip_x", last(grown, "x"));
  thalweg_result_free(grown);
  thalweg_network_free(stream);
  thalweg_polygon_free(box);
}

static void skeleton(void) {
  thalweg_grid grid;
  check(thalweg_grid_init(&grid, sizeof grid));
  grid.rows = grid.columns = 512;
  grid.left = -256.0;
  grid.top = 256.0;
  size_t count = grid.rows * grid.columns;
  uint8_t* mask = allocate(count, sizeof *mask);

  thalweg_polygon* basin = NULL;
  thalweg_result* channels = NULL;
  thalweg_network* network = NULL;
  thalweg_result* nodes = NULL;
  check(thalweg_skeleton_fractal_basin(5, 208.0, NULL, &basin));
  check(thalweg_polygon_rasterize(basin, &grid, mask, count));
  check(thalweg_skeleton_channel_network(&grid, mask, count, NULL, &channels));
  check(thalweg_result_network(channels, &network));
  check(thalweg_network_describe(network, &nodes));
  check(thalweg_result_count(nodes, "receiver", &count));
  print("skeleton.order", largest(nodes, "strahler"));
  print("skeleton.nodes", (double)count);
  thalweg_result_free(nodes);
  thalweg_network_free(network);
  thalweg_result_free(channels);
  thalweg_polygon_free(basin);
  free(mask);
}

static void flow(const thalweg_result* land) {
  thalweg_grid grid;
  check(thalweg_grid_init(&grid, sizeof grid));
  grid.rows = (size_t)number(land, "rows");
  grid.columns = (size_t)number(land, "columns");
  grid.cell_width = number(land, "cell_size");
  grid.left = number(land, "left");
  grid.top = number(land, "top");

  size_t count = 0;
  double* heights = array(land, "heights", &count);
  uint8_t* directions = allocate(count, sizeof *directions);
  double* area = allocate(count, sizeof *area);
  check(thalweg_flow_route(&grid, heights, heights, directions, area, count, NULL, NULL));

  thalweg_network* streams = NULL;
  thalweg_result* nodes = NULL;
  thalweg_result* measures = NULL;
  check(thalweg_flow_network(&grid, directions, area, count, 5e5, -1, &streams));
  check(thalweg_network_describe(streams, &nodes));
  check(thalweg_measure(streams, NULL, NULL, &measures));
  print("flow.largest_area", largest(nodes, "area"));
  print("flow.stream_length", number(measures, "total_length"));
  thalweg_result_free(measures);
  thalweg_result_free(nodes);
  thalweg_network_free(streams);
  free(area);
  free(directions);
  free(heights);
}

static void terrain(void) {
  thalweg_terrain_options options;
  check(thalweg_terrain_options_init(&options, sizeof options));
  options.rows = options.columns = 128;
  options.seed = 1;
  thalweg_result* land = NULL;
  check(thalweg_terrain_generate(NULL, &options, &land));
  print("terrain.highest_source", largest(land, "elevation"));

  thalweg_network* network = NULL;
  thalweg_polygon* basin = NULL;
  thalweg_result* measures = NULL;
  check(thalweg_result_network(land, &network));
  check(thalweg_result_basin(land, &basin));
  check(thalweg_measure(network, basin, NULL, &measures));
  print("bifurcation_ratio", number(measures, "bifurcation_ratio"));
  print("hack_exponent", number(measures, "hack_exponent"));
  flow(land);
  thalweg_result_free(measures);
  thalweg_polygon_free(basin);
  thalweg_network_free(network);
  thalweg_result_free(land);
}

int main(void) {
  meander();
  drainage();
  seepage();
  skeleton();
  terrain();
  return 0;
}
