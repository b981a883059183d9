// These are the paths on which a sanitizer may find what Python can't: structs that end early, and
// calls that fail half way.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <thalweg/thalweg.h>

static int failures = 0;

static void expect(int is_true, int line) {
  if (is_true) return;
  fprintf(stderr, "misuse.c:%d failed; the last error is: %s\n", line, thalweg_last_error());
  ++failures;
}

#define EXPECT(condition) expect(condition, __LINE__)
#define SUCCEEDS(call) EXPECT((call) == THALWEG_OK)
#define REFUSED(call, words) \
  EXPECT((call) == THALWEG_INVALID_ARGUMENT && strstr(thalweg_last_error(), words) != NULL)

static const double x[] = {0.0, 2000.0, 4000.0, 6000.0, 8000.0};
static const double y[] = {0.0, 400.0, -400.0, 400.0, 0.0};

static double sinuosity_after(const thalweg_meander_options* options) {
  thalweg_result* run = NULL;
  double sinuosity = 0.0;
  SUCCEEDS(thalweg_meander_simulate(x, y, 5, 20.0, options, &run));
  SUCCEEDS(thalweg_result_number(run, "sinuosity", &sinuosity));
  thalweg_result_free(run);
  return sinuosity;
}

// A program has this struct if it was compiled with a header that ended at `migration_rate`.
typedef struct {
  size_t size;
  thalweg_progress progress;
  void* progress_data;
  double width;
  double migration_rate;
} older_options;

static void an_older_struct(void) {
  // On the heap, the address sanitizer sees any access beyond its end.
  void* memory = malloc(sizeof(older_options));
  if (memory == NULL) abort();
  older_options* older = memory;
  SUCCEEDS(thalweg_meander_options_init(memory, sizeof *older));
  EXPECT(older->size == sizeof *older && older->width == 200.0);
  older->migration_rate = 25.0;

  thalweg_meander_options current;
  SUCCEEDS(thalweg_meander_options_init(&current, sizeof current));
  current.migration_rate = 25.0;
  EXPECT(sinuosity_after(memory) == sinuosity_after(&current));
  EXPECT(sinuosity_after(memory) != sinuosity_after(NULL));
  free(memory);
}

static void wrong_arguments(void) {
  thalweg_result* result = NULL;
  thalweg_meander_options options = {0};
  REFUSED(thalweg_meander_simulate(x, y, 5, 1.0, &options, &result), "init");
  REFUSED(thalweg_meander_options_init(&options, sizeof(void*)), "sizeof");
  REFUSED(thalweg_meander_options_init(&options, sizeof options + 8), "as new as the header");
  REFUSED(thalweg_meander_simulate(x, NULL, 5, 1.0, NULL, &result), "y must not be NULL");
  REFUSED(thalweg_meander_simulate(x, y, (size_t)-1, 1.0, NULL, &result), "at most");
  REFUSED(thalweg_meander_simulate(x, y, 5, 1.0, NULL, NULL), "result must not be NULL");

  thalweg_network* network = NULL;
  REFUSED(thalweg_network_create(x, y, (int32_t[]){1, 2, 0}, 3, &network), "cycle");
  REFUSED(thalweg_network_create(x, y, (int32_t[]){1, 7, -1}, 3, &network), "7");
  EXPECT(network == NULL && result == NULL);

  double room[4];
  SUCCEEDS(thalweg_measure_line(x, y, 5, &result));
  REFUSED(thalweg_result_doubles(result, "curvature", room, 4), "has 5 values, not 4");
  REFUSED(thalweg_result_network(result, &network), "no network");
  thalweg_result_free(result);

  thalweg_grid grid;
  SUCCEEDS(thalweg_grid_init(&grid, sizeof grid));
  grid.rows = grid.columns = 2;
  const double area[] = {1.0, 1.0, 1.0, 1.0};
  REFUSED(thalweg_flow_network(&grid, (uint8_t[]){1, 16, 3, 0}, area, 4, 0.0, -1, &network), "3");
  REFUSED(thalweg_flow_network(&grid, (uint8_t[]){1, 16, 0, 0}, area, 4, 0.0, -1, &network),
          "cycle");
  REFUSED(thalweg_network_from_d8(&grid, (uint8_t[]){0, 0, 0}, 3, &network), "2 x 2");
}

static int cancel(double fraction, void* calls) {
  (void)fraction;
  return ++*(int*)calls;
}

static void a_cancelled_run(void) {
  int calls = 0;
  thalweg_terrain_options options;
  SUCCEEDS(thalweg_terrain_options_init(&options, sizeof options));
  options.progress = cancel;
  options.progress_data = &calls;
  thalweg_result* land = NULL;
  EXPECT(thalweg_terrain_generate(NULL, &options, &land) == THALWEG_CANCELLED);
  EXPECT(land == NULL && calls == 1);
}

static double uniform(double east, double north, void* erodibility) {
  (void)east;
  (void)north;
  return *(const double*)erodibility;
}

static void a_failed_step(void) {
  double erodibility = 1.0;
  thalweg_meander_options options;
  SUCCEEDS(thalweg_meander_options_init(&options, sizeof options));
  options.erodibility = uniform;
  options.erodibility_data = &erodibility;
  thalweg_meander_stepper* river = NULL;
  SUCCEEDS(thalweg_meander_stepper_create(x, y, 5, &options, &river));
  SUCCEEDS(thalweg_meander_stepper_step(river));
  erodibility = -1.0;
  REFUSED(thalweg_meander_stepper_step(river), "erodibility");
  erodibility = 1.0;
  REFUSED(thalweg_meander_stepper_step(river), "has failed");
  thalweg_meander_stepper_free(river);
}

int main(void) {
  an_older_struct();
  wrong_arguments();
  a_cancelled_run();
  a_failed_step();
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
