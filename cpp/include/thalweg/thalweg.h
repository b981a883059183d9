// The C interface: the five models, flow routing and the measures, for C99 and for any language
// that can call it. docs/c.md is its manual. Link to thalweg_c, which CMake calls thalweg::c.
//
// - Lengths are metres, times years and angles degrees. Nodes and cells count from 0, and a grid is
//   stored row by row from the top.
// - A function that returns an int returns a status, and thalweg_last_error says what went wrong.
// - A pointer may be NULL only if it is marked THALWEG_OPTIONAL or is a member of a struct. NULL
//   options stand for the defaults. Inputs are copied, and never changed.
// - A handle is made through a function's last parameter, which is set to NULL on failure. Give
//   each to the `free` function of its type. No handle depends on another.
// - Give each struct to its `init` function, with its sizeof, and then set members by name. Later
//   releases only append members, so a compiled program runs on them unchanged. A member with an
//   automatic default starts as NaN, or as -1 if it is an integer. A flag is 0 or 1.
// - Any number of threads may share a handle that they pass as const.
#ifndef THALWEG_THALWEG_H
#define THALWEG_THALWEG_H

// NOLINTBEGIN(modernize-*, performance-enum-size): this is C.
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(THALWEG_BUILDING_C)
#define THALWEG_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define THALWEG_API __attribute__((visibility("default")))
#else
#define THALWEG_API
#endif

/// Marks a parameter that may be NULL.
#define THALWEG_OPTIONAL

#ifdef __cplusplus
extern "C" {
#endif

// Statuses, threads and progress

/// These are the statuses. Later releases may add others, all of which are failures.
enum {
  THALWEG_OK = 0,                ///< The call succeeded.
  THALWEG_INVALID_ARGUMENT = 1,  ///< An argument is wrong, or asks for too much.
  THALWEG_CANCELLED = 2,         ///< A progress function cancelled the call.
  THALWEG_UNDEFINED = 3,         ///< The value isn't defined here, and the message says why.
  THALWEG_OUT_OF_MEMORY = 4,     ///< An allocation failed.
  THALWEG_FAILED = 5             ///< The computation failed for another reason.
};

/// Gives the version of the library that is loaded, such as "0.1.0".
THALWEG_API const char* thalweg_version(void);

/// Gives the message of this thread's last failure, or "". The next failure overwrites it.
THALWEG_API const char* thalweg_last_error(void);

/// Limits the threads that calls from this thread use, and returns the last limit. 0 is no limit.
THALWEG_API size_t thalweg_limit_threads(size_t limit);

/// A long computation calls this on the caller's thread, with the fraction done. Return 0 to go on,
/// or anything else to cancel. Like every callback, it must return, and not jump out.
typedef int (*thalweg_progress)(double fraction, void* data);

// Results, networks, polygons and grids

/// A result holds numbers, arrays and text by name, and never changes. Each function lists the
/// names in its result. Later releases may add names.
typedef struct thalweg_result thalweg_result;

/// A network is a forest of nodes, each of which drains to its receiver.
typedef struct thalweg_network thalweg_network;

/// A polygon is a set of rings that don't cross. A ring within a ring is a hole.
typedef struct thalweg_polygon thalweg_polygon;

/// Gives the name with this index, or NULL past the last. It lives as long as the result.
THALWEG_API int thalweg_result_name(const thalweg_result* result, size_t index, const char** name);

/// Counts the values that have this name.
THALWEG_API int thalweg_result_count(const thalweg_result* result, const char* name, size_t* count);

/// Gives a single number.
THALWEG_API int thalweg_result_number(const thalweg_result* result, const char* name,
                                      double* value);

/// Copies any array. `count` must be what thalweg_result_count gives.
THALWEG_API int thalweg_result_doubles(const thalweg_result* result, const char* name,
                                       double values[], size_t count);

/// Copies an array of nodes, cells, orders, offsets, codes or flags, in the same way.
THALWEG_API int thalweg_result_integers(const thalweg_result* result, const char* name,
                                        int32_t values[], size_t count);

/// Gives text, which lives as long as the result.
THALWEG_API int thalweg_result_text(const thalweg_result* result, const char* name,
                                    const char** text);

/// Gives the network of a result that has one. Such a result also has these names.
/// - `x`, `y`, `receiver`: each node's position, and the node downstream or -1 at an outlet.
/// - `area`, `elevation`, `width`, `age`: values at the nodes, each undefined if it isn't known.
/// - `cell`, `directions`: each node's cell and each cell's D8 code, undefined without them.
THALWEG_API int thalweg_result_network(const thalweg_result* result, thalweg_network** network);

/// Gives the basin of a result of the terrain model.
THALWEG_API int thalweg_result_basin(const thalweg_result* result, thalweg_polygon** basin);

/// Frees a result.
THALWEG_API void thalweg_result_free(THALWEG_OPTIONAL thalweg_result* result);

/// A grid gives the shape and the position of an array of cells. Functions that take one also take
/// the length of their arrays as `count`, which must be rows * columns.
typedef struct thalweg_grid {
  size_t size;         ///< `init` sets this.
  size_t rows;         ///< This counts the cells from top to bottom.
  size_t columns;      ///< This counts the cells from left to right, which are adjacent in memory.
  double cell_width;   ///< This is the side of a cell along a row. The default is 1.
  double cell_height;  ///< This is its side along a column. The default is the width.
  double left;         ///< This is the x of the left edge. The default is 0.
  double top;          ///< This is the y of the top edge. By default the bottom edge is at 0.
} thalweg_grid;

/// Sets the defaults.
THALWEG_API int thalweg_grid_init(thalweg_grid* grid, size_t size);

/// Makes a network from the position and the receiver of each node. An outlet's receiver is -1.
THALWEG_API int thalweg_network_create(const double x[], const double y[], const int32_t receiver[],
                                       size_t count, thalweg_network** network);

/// Makes a network with a node in each cell, from ESRI's D8 codes: 1 is east, 2 south-east, and so
/// on to 128. 0 is an outlet, and 255 a missing cell.
THALWEG_API int thalweg_network_from_d8(const thalweg_grid* grid, const uint8_t directions[],
                                        size_t count, thalweg_network** network);

/// Sets the drainage "area", the "elevation", the "width" or the "age" of every node.
THALWEG_API int thalweg_network_set(thalweg_network* network, const char* name,
                                    const double values[], size_t count);

/// Describes each node. The result has the network.
/// - `strahler`, `shreve`: each node's order and magnitude.
/// - `distance_to_outlet`: the length of each node's flow path.
/// - `main_stem`: the nodes of the longest flow path, from its source downstream.
THALWEG_API int thalweg_network_describe(const thalweg_network* network, thalweg_result** result);

/// Frees a network.
THALWEG_API void thalweg_network_free(THALWEG_OPTIONAL thalweg_network* network);

/// Makes a polygon of one ring, which is closed implicitly.
THALWEG_API int thalweg_polygon_create(const double x[], const double y[], size_t count,
                                       thalweg_polygon** polygon);

/// Adds a hole or a separate part.
THALWEG_API int thalweg_polygon_add_ring(thalweg_polygon* polygon, const double x[],
                                         const double y[], size_t count);

/// Describes a polygon.
/// - `x`, `y`, `offsets`: ring k is the points from offsets[k] up to offsets[k + 1].
/// - `area`, `perimeter`: the area without the holes, and the length of all rings.
THALWEG_API int thalweg_polygon_describe(const thalweg_polygon* polygon, thalweg_result** result);

/// Writes 1 to each cell whose centre is inside, and 0 to the others. The cells must be square.
THALWEG_API int thalweg_polygon_rasterize(const thalweg_polygon* polygon, const thalweg_grid* grid,
                                          uint8_t mask[], size_t count);

/// Frees a polygon.
THALWEG_API void thalweg_polygon_free(THALWEG_OPTIONAL thalweg_polygon* polygon);

// Measures

/// These options control thalweg_measure.
typedef struct thalweg_measure_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double z;                   ///< Predicted junction angles assume a gradient S ~ Q^z.
  double angle_length;        ///< Angles span this length. The default is half the median link.
  double smallest_hack_area;  ///< Hack's law is fitted from this drainage area upward.
  double largest_hack_area;   ///< It is fitted up to this one.
} thalweg_measure_options;

/// Sets the defaults.
THALWEG_API int thalweg_measure_options_init(thalweg_measure_options* options, size_t size);

/// Measures a network. Drainage areas are the network's, or else come from the basin. The result
/// has the single numbers of docs/measures.md, but for those of the long profiles, and these.
/// - `stream_counts`, `mean_lengths`, `mean_areas`: a value for each Strahler order, from 1.
/// - `junction_node`, `junction_ratio`: each junction, and its larger discharge over its smaller.
/// - `junction_large`, `junction_small`: the angles by which those two inflows turn.
/// - `hack_area`, `hack_length`: the points of Hack's law.
/// - `exceedance_area`, `exceedance_fraction`: the share of the length that drains each area.
/// - `width_function_distance`, `width_function_count`: the channels at each distance upstream.
THALWEG_API int thalweg_measure(const thalweg_network* network,
                                THALWEG_OPTIONAL const thalweg_polygon* basin,
                                THALWEG_OPTIONAL const thalweg_measure_options* options,
                                thalweg_result** result);

/// Measures a line.
/// - `length`, `sinuosity`: its length, and that over the distance between its ends.
/// - `curvature`: the curvature at each point, which is positive in a clockwise turn.
THALWEG_API int thalweg_measure_line(const double x[], const double y[], size_t count,
                                     thalweg_result** result);

// Flow routing

/// These say what becomes of closed depressions.
enum {
  THALWEG_DEPRESSIONS_FILL = 0,    ///< Each is raised to the height at which it spills.
  THALWEG_DEPRESSIONS_BREACH = 1,  ///< A level channel is cut through its lowest pass.
  THALWEG_DEPRESSIONS_KEEP = 2     ///< Each drains to one sink on its floor.
};

/// These options control thalweg_flow_route.
typedef struct thalweg_flow_options {
  size_t size;                 ///< `init` sets this.
  thalweg_progress progress;   ///< This may cancel the call.
  void* progress_data;         ///< This is passed to `progress`.
  int64_t depressions;         ///< The default is THALWEG_DEPRESSIONS_FILL.
  const double* cell_widths;   ///< Cells may have a width for each row, as on a grid in degrees.
  const double* cell_heights;  ///< They then have a height for each row too.
  size_t row_count;            ///< This is the length of both arrays, or 0.
} thalweg_flow_options;

/// Sets the defaults.
THALWEG_API int thalweg_flow_options_init(thalweg_flow_options* options, size_t size);

/// Routes flow over a DEM, in which a height that isn't finite is missing. It writes the filled or
/// breached surface, the D8 codes and the drainage areas. `surface` may be `heights` itself.
/// - `valid_cells`, `changed_cells`, `flat_cells`: the cells that exist, moved, and lie on flats.
/// - `largest_change`: the greatest change of height.
THALWEG_API int thalweg_flow_route(const thalweg_grid* grid, const double heights[],
                                   double surface[], uint8_t directions[], double area[],
                                   size_t count,
                                   THALWEG_OPTIONAL const thalweg_flow_options* options,
                                   THALWEG_OPTIONAL thalweg_result** result);

/// Does the same for heights in single precision.
THALWEG_API int thalweg_flow_route_float(const thalweg_grid* grid, const float heights[],
                                         float surface[], uint8_t directions[], double area[],
                                         size_t count,
                                         THALWEG_OPTIONAL const thalweg_flow_options* options,
                                         THALWEG_OPTIONAL thalweg_result** result);

/// Makes a network, with its areas, of the cells that drain at least `min_area`. Only those that
/// drain through the cell `outlet` are kept, unless it is -1.
THALWEG_API int thalweg_flow_network(const thalweg_grid* grid, const uint8_t directions[],
                                     const double area[], size_t count, double min_area,
                                     int64_t outlet, thalweg_network** network);

/// Outlines the cells that drain through the cell `outlet`.
THALWEG_API int thalweg_flow_basin(const thalweg_grid* grid, const uint8_t directions[],
                                   size_t count, int64_t outlet, thalweg_polygon** basin);

// Meandering

/// These are the boundary conditions at the inlet and the outlet.
enum {
  THALWEG_ENDS_PINNED = 0,    ///< Both ends stay where they are.
  THALWEG_ENDS_FREE = 1,      ///< Each end slides sideways with its neighbour.
  THALWEG_ENDS_PERIODIC = 2,  ///< What leaves downstream enters upstream.
  THALWEG_ENDS_PERTURBED = 3  ///< Random bends arrive at a pinned inlet, and the outlet is free.
};

/// Gives the factor on the migration rate at a point, from 0 to 1000: 1 is ordinary ground. It is
/// called on the caller's thread, at the start and after each step, for the step that follows.
typedef double (*thalweg_erodibility)(double x, double y, void* data);

/// These are the parameters of the meander model, which docs/meander.md explains.
typedef struct thalweg_meander_options {
  size_t size;                       ///< `init` sets this.
  thalweg_progress progress;         ///< This may cancel the call that takes the options.
  void* progress_data;               ///< This is passed to `progress`.
  double width;                      ///< The channel has this width W.
  double migration_rate;             ///< This is the nominal rate at W / R = 1, in m/yr.
  double omega;                      ///< This weights the local term.
  double gamma;                      ///< This weights the upstream term.
  double decay_length;               ///< The upstream weight falls by a factor e in this length.
  double quarter_wavelength;         ///< If this is set, that weight is a damped cosine.
  double phase;                      ///< The damped cosine has this phase.
  double rate_exponent;              ///< The rate varies with this power of the sinuosity.
  double decay_exponent;             ///< The lengths of the weight vary with this power of it.
  double reference_sinuosity;        ///< Both corrections are 1 here, by default at the start.
  double cutoff_distance;            ///< A narrower neck is cut off. The default is one width.
  double spacing;                    ///< Nodes are about this far apart. The default suits W.
  double time_step;                  ///< By default each step is chosen to be stable.
  double save_every;                 ///< By default only the first and last lines are saved.
  int64_t ends;                      ///< The default is THALWEG_ENDS_PINNED.
  uint64_t seed;                     ///< This seeds perturbed ends, random banks and chutes.
  double valley_width;               ///< If this is set, straight walls stand this far apart.
  const thalweg_polygon* valley;     ///< If this is set, the centerline stays inside it.
  thalweg_erodibility erodibility;   ///< A stepper keeps this function.
  void* erodibility_data;            ///< This is passed to it, and must outlive the stepper.
  double bank_variation;             ///< The logarithm of erodibility has this standard deviation.
  double bank_drift;                 ///< The lateral speed has this standard deviation, in m/yr.
  double chute_rate;                 ///< Chutes are tried this often a year in ten widths.
  double chute_length;               ///< No chute is longer. The default is five widths.
  double chute_ratio;                ///< A loop must be this many times as long as its chute.
  const double* widths;              ///< The starting line may have a width at each point.
  size_t width_count;                ///< This is the length of `widths`, or 0.
  double width_smoothing;            ///< They are averaged this far each way, by default 2 W.
  int64_t rate_scales_with_width;    ///< This flag makes the rate proportional to the local width.
  const double* rate_law_curvature;  ///< A piecewise-linear rate law has corners at these W / R.
  const double* rate_law_rate;       ///< It has these multiples of `migration_rate` there.
  size_t rate_law_count;             ///< This is the length of both arrays, or 0 for a linear law.
} thalweg_meander_options;

/// Sets the defaults.
THALWEG_API int thalweg_meander_options_init(thalweg_meander_options* options, size_t size);

/// Makes a nearly straight channel along the x axis, with noise from which bends can grow.
/// - `x`, `y`: its points.
THALWEG_API int thalweg_meander_straight_channel(double length, double width, uint64_t seed,
                                                 thalweg_result** result);

/// Lets a centerline, which runs downstream, migrate and cut off its loops.
/// - `x`, `y`, `widths`, `sinuosity`: the last line. Its widths are empty if they are uniform.
/// - `times`: the times of the saved lines.
/// - `line_x`, `line_y`, `line_offsets`: saved line k runs from offset k up to offset k + 1.
/// - `cutoff_time`, `cutoff_is_chute`: the time and the kind of each cutoff.
/// - `cutoff_x`, `cutoff_y`, `cutoff_offsets`: the abandoned loops, laid out as the lines are.
THALWEG_API int thalweg_meander_simulate(const double x[], const double y[], size_t count,
                                         double years,
                                         THALWEG_OPTIONAL const thalweg_meander_options* options,
                                         thalweg_result** result);

/// A stepper moves a channel one time step at a time. After a step has failed, it can only be
/// freed.
typedef struct thalweg_meander_stepper thalweg_meander_stepper;

/// Starts a run from a centerline.
THALWEG_API int thalweg_meander_stepper_create(
    const double x[], const double y[], size_t count,
    THALWEG_OPTIONAL const thalweg_meander_options* options, thalweg_meander_stepper** stepper);

/// Gives the present time, and the length of the next step.
THALWEG_API int thalweg_meander_stepper_time(const thalweg_meander_stepper* stepper, double* time,
                                             double* time_step);

/// Takes one step.
THALWEG_API int thalweg_meander_stepper_step(thalweg_meander_stepper* stepper);

/// Gives the line at the present time, or at one within the next step. Later steps are unchanged.
/// - `x`, `y`, `widths`, `sinuosity`: the line. Its widths are empty if they are uniform.
THALWEG_API int thalweg_meander_stepper_line_at(thalweg_meander_stepper* stepper, double time,
                                                thalweg_result** result);

/// Gives the cutoffs since the last such call.
/// - `cutoff_time`, `cutoff_is_chute`: the time and the kind of each.
/// - `cutoff_x`, `cutoff_y`, `cutoff_offsets`: loop k runs from offset k up to offset k + 1.
THALWEG_API int thalweg_meander_stepper_take_cutoffs(thalweg_meander_stepper* stepper,
                                                     thalweg_result** result);

/// Saves the state, without the options or the cutoffs.
/// - `checkpoint`: an array to store as it is, which every later release can restore.
THALWEG_API int thalweg_meander_stepper_save(const thalweg_meander_stepper* stepper,
                                             thalweg_result** result);

/// Continues from a checkpoint. With the same options, the run has the bits of an unbroken one.
THALWEG_API int thalweg_meander_stepper_restore(
    const double checkpoint[], size_t count,
    THALWEG_OPTIONAL const thalweg_meander_options* options, thalweg_meander_stepper** stepper);

/// Frees a stepper.
THALWEG_API void thalweg_meander_stepper_free(THALWEG_OPTIONAL thalweg_meander_stepper* stepper);

// Optimal drainage networks, which docs/drainage.md explains

/// These options control thalweg_drainage_grow.
typedef struct thalweg_drainage_grow_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  uint64_t seed;              ///< This seeds the random numbers.
  const int32_t* outlets;     ///< These cells are the outlets. By default all on the edge are.
  size_t outlet_count;        ///< This is the length of `outlets`, or 0.
  int64_t periodic;           ///< This flag makes opposite edges neighbours.
  int64_t random_lattice;     ///< This flag puts the nodes at random points.
} thalweg_drainage_grow_options;

/// Sets the defaults.
THALWEG_API int thalweg_drainage_grow_options_init(thalweg_drainage_grow_options* options,
                                                   size_t size);

/// Grows streams at random, until they drain all cells of the mask that aren't zero.
THALWEG_API int thalweg_drainage_grow(const thalweg_grid* grid, const uint8_t mask[], size_t count,
                                      THALWEG_OPTIONAL const thalweg_drainage_grow_options* options,
                                      thalweg_network** network);

/// These options control thalweg_drainage_capture.
typedef struct thalweg_drainage_capture_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double z;                   ///< Slope varies as discharge to this power.
  double gradient;            ///< A stream that drains one cell has this slope.
} thalweg_drainage_capture_options;

/// Sets the defaults.
THALWEG_API int thalweg_drainage_capture_options_init(thalweg_drainage_capture_options* options,
                                                      size_t size);

/// Lowers the power by stream capture. The network must come from thalweg_drainage_grow or
/// thalweg_network_from_d8, or from rerouting one. The result has a network with elevations.
/// - `history`: the power at the start and after each round.
/// - `reroutings`, `reason`: the number of captures, and as text why the run stopped.
THALWEG_API int thalweg_drainage_capture(
    const thalweg_network* network,
    THALWEG_OPTIONAL const thalweg_drainage_capture_options* options, thalweg_result** result);

/// These options control thalweg_drainage_anneal.
typedef struct thalweg_drainage_anneal_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double gamma;               ///< The energy is the sum of the drainage areas to this power.
  int64_t sweeps;             ///< The cooling schedule has this many sweeps, by default 1000.
  double temperature;         ///< The first temperature is this multiple of one that suits gamma.
  uint64_t seed;              ///< This seeds the random numbers.
  int64_t max_inflows;        ///< If this is set, no cell may have more donors.
  double gradient;            ///< A stream that drains one cell has this slope.
} thalweg_drainage_anneal_options;

/// Sets the defaults.
THALWEG_API int thalweg_drainage_anneal_options_init(thalweg_drainage_anneal_options* options,
                                                     size_t size);

/// Lowers the energy by simulated annealing. The network is as for capture, but not on a random
/// lattice. The result has a network with elevations.
/// - `history`: the energy at the start and after each sweep.
/// - `reroutings`, `reason`: the number of moves, and as text why the run stopped.
THALWEG_API int thalweg_drainage_anneal(
    const thalweg_network* network, THALWEG_OPTIONAL const thalweg_drainage_anneal_options* options,
    thalweg_result** result);

/// These options control thalweg_drainage_relax.
typedef struct thalweg_drainage_relax_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double z;                   ///< Slope varies as discharge to this power.
  double alpha;               ///< Discharge grows by this much on each metre of stream.
  double source_discharge;    ///< The default is 0.3 alpha times the side of a cell, or of 1 m.
  int64_t published;          ///< This flag takes the paper's steps, and not Newton's.
  double relaxation;          ///< The paper's longest step is this fraction of the mean segment.
  double tolerance;           ///< The run has converged at this relative residual force.
  int64_t max_steps;          ///< The run stops after this many steps.
  int64_t anchor;             ///< This flag, 1 by default, holds a junction that reaches a source.
  double stream_spacing;      ///< If this is set, new streams start this far from any other.
  double gradient;            ///< This is the slope just below a typical source.
} thalweg_drainage_relax_options;

/// Sets the defaults.
THALWEG_API int thalweg_drainage_relax_options_init(thalweg_drainage_relax_options* options,
                                                    size_t size);

/// Lowers the power of any network by moving its nodes. The result has a network with elevations.
/// - `discharge`: the discharge at the lower end of each node's segment.
/// - `history`, `reason`: the power at the start and after each step, and why the run stopped.
THALWEG_API int thalweg_drainage_relax(
    const thalweg_network* network, THALWEG_OPTIONAL const thalweg_drainage_relax_options* options,
    thalweg_result** result);

// Growth by seepage, which docs/seepage.md explains

/// A domain is an aquifer. Edge k of a ring starts at its point k, and the rings follow in order.
typedef struct thalweg_seepage_domain {
  size_t size;                     ///< `init` sets this.
  const thalweg_polygon* outline;  ///< This must be set.
  double recharge;                 ///< Water arrives from above at this rate, by default 1 m/yr.
  double conductivity;             ///< This is the hydraulic conductivity, by default 1 m/yr.
  const double* heads;             ///< Each edge may have a fixed head, or NaN for none.
  const double* inflows;           ///< Each other edge may have an inflow, in m2/yr.
  size_t edge_count;               ///< This is the length of either array, or 0 for all divides.
  int64_t periodic;                ///< This flag joins the left and right sides of a rectangle.
} thalweg_seepage_domain;

/// Sets the defaults.
THALWEG_API int thalweg_seepage_domain_init(thalweg_seepage_domain* domain, size_t size);

/// These options control thalweg_seepage_solve.
typedef struct thalweg_seepage_solve_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double tolerance;           ///< This relative error is allowed in a1.
  int64_t use_elevation;      ///< This flag takes the streams' elevations as their heads.
} thalweg_seepage_solve_options;

/// Sets the defaults.
THALWEG_API int thalweg_seepage_solve_options_init(thalweg_seepage_solve_options* options,
                                                   size_t size);

/// Finds the water table. The result has the network, clipped to the outline.
/// - `tips`, `a1`, `a2`, `a3`: the node of each tip, and the coefficients of its series.
/// - `discharge`, `outflow`: the seepage above each node, and what leaves by fixed heads (m3/yr).
/// - `clipped_ends`: the number of streams that were cut where they passed the outline.
THALWEG_API int thalweg_seepage_solve(const thalweg_network* network,
                                      const thalweg_seepage_domain* domain,
                                      THALWEG_OPTIONAL const thalweg_seepage_solve_options* options,
                                      thalweg_result** result);

/// Evaluates a result of thalweg_seepage_solve at some points. Outside the domain it is NaN.
/// - `potential`, `flux_x`, `flux_y`: the potential (m3/yr), and minus its gradient (m2/yr).
THALWEG_API int thalweg_seepage_sample(const thalweg_result* solution, const double x[],
                                       const double y[], size_t count, thalweg_result** result);

/// These are the rules by which a tip splits in two.
enum {
  THALWEG_BRANCHING_NONE = 0,   ///< No tip branches.
  THALWEG_BRANCHING_A1 = 1,     ///< A tip branches where a1 is above `branch_at`.
  THALWEG_BRANCHING_A3 = 2,     ///< A tip branches where a3 / a1 is below `branch_at`.
  THALWEG_BRANCHING_RANDOM = 3  ///< A tip branches once in `branch_at` metres, on average.
};

/// These options control growth and retraction. A run ends at the first limit that it reaches.
typedef struct thalweg_seepage_grow_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  double length;              ///< If this limit is set, the fastest tip moves this far.
  double years;               ///< If this limit is set, the run lasts this long.
  int64_t steps;              ///< If this limit is set, the run takes this many steps.
  double step;                ///< The fastest tip moves this far in a step. It is automatic.
  double eta;                 ///< A tip moves at the speed rate * a1^eta.
  double rate;                ///< This is the speed of a tip whose a1 is 1, in m/yr.
  double threshold;           ///< A tip moves only while its a1 is above this.
  double sleep;               ///< A tip waits while it is slower than this share of the fastest.
  double tolerance;           ///< The error in a1 is by default 1e-4, or 1e-3 in a retraction.
  int64_t use_elevation;      ///< This flag takes the streams' elevations as their heads.
  int64_t branching;          ///< The default is THALWEG_BRANCHING_NONE.
  double branch_at;           ///< This is the threshold or the mean length of that rule.
  double opening;             ///< This is the angle between two new branches.
  double min_link;            ///< No shorter link branches. The default is five steps.
  uint64_t seed;              ///< This seeds the random branching.
} thalweg_seepage_grow_options;

/// Sets the defaults.
THALWEG_API int thalweg_seepage_grow_options_init(thalweg_seepage_grow_options* options,
                                                  size_t size);

/// Grows every tip by local symmetry, which needs a limit. The result has a network with ages.
/// - `times`, `length`: the time at the start and after each step, and the fastest tip's advance.
/// - `branchings`, `stopped_tips`, `clipped_ends`: the tips that split, stopped, and were cut.
/// - `reason`: as text, why the run ended.
THALWEG_API int thalweg_seepage_grow(const thalweg_network* network,
                                     const thalweg_seepage_domain* domain,
                                     const thalweg_seepage_grow_options* options,
                                     thalweg_result** result);

/// Runs the growth law backward, without a limit until no stream is left. The result has the
/// earlier network, and the names that growth gives.
THALWEG_API int thalweg_seepage_retract(
    const thalweg_network* network, const thalweg_seepage_domain* domain,
    THALWEG_OPTIONAL const thalweg_seepage_grow_options* options, thalweg_result** result);

// Fractal basins and skeletons, which docs/skeleton.md explains

/// These options control thalweg_skeleton_fractal_basin.
typedef struct thalweg_skeleton_basin_options {
  size_t size;                ///< `init` sets this.
  int64_t iterations;         ///< Each edge is replaced this many times.
  int64_t random;             ///< This flag mirrors each copy of the generator at random.
  uint64_t seed;              ///< This seeds the mirroring.
  const double* generator_x;  ///< The generator may be any line whose ends differ.
  const double* generator_y;  ///< The default is the quadratic Koch curve.
  size_t generator_count;     ///< This is the length of both arrays, or 0.
} thalweg_skeleton_basin_options;

/// Sets the defaults.
THALWEG_API int thalweg_skeleton_basin_options_init(thalweg_skeleton_basin_options* options,
                                                    size_t size);

/// Makes a fractal outline from a regular polygon about the origin, whose sides are `side` long.
THALWEG_API int thalweg_skeleton_fractal_basin(
    size_t sides, double side, THALWEG_OPTIONAL const thalweg_skeleton_basin_options* options,
    thalweg_polygon** basin);

/// These options control thalweg_skeleton_skeletonize.
typedef struct thalweg_skeleton_element_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  const uint8_t* element;     ///< The structuring element is by default a square of 3 x 3.
  size_t element_rows;        ///< It has this many rows, or 0 for the default.
  size_t element_columns;     ///< It has this many columns, or 0 for the default.
} thalweg_skeleton_element_options;

/// Sets the defaults.
THALWEG_API int thalweg_skeleton_element_options_init(thalweg_skeleton_element_options* options,
                                                      size_t size);

/// Finds the morphological skeleton of the cells that aren't zero.
/// - `cell`, `erosions`: the skeleton's cells, and the number of erosions that exposed each.
THALWEG_API int thalweg_skeleton_skeletonize(
    const thalweg_grid* grid, const uint8_t mask[], size_t count,
    THALWEG_OPTIONAL const thalweg_skeleton_element_options* options, thalweg_result** result);

/// These options control thalweg_skeleton_channel_network.
typedef struct thalweg_skeleton_channel_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  int64_t outlet;             ///< The streams drain to this cell, by default to the widest place.
  double prune;               ///< A branch must reach this many cells. The default suits the mask.
  int64_t fill_holes;         ///< This flag counts holes and islands as part of the mask.
} thalweg_skeleton_channel_options;

/// Sets the defaults.
THALWEG_API int thalweg_skeleton_channel_options_init(thalweg_skeleton_channel_options* options,
                                                      size_t size);

/// Finds channels along a mask's medial axis. The result has a network with widths and areas.
/// - `loops_cut`: the number of loops around holes that were cut.
THALWEG_API int thalweg_skeleton_channel_network(
    const thalweg_grid* grid, const uint8_t mask[], size_t count,
    THALWEG_OPTIONAL const thalweg_skeleton_channel_options* options, thalweg_result** result);

// Terrain, which docs/terrain.md explains

/// A landform holds the statistics that terrain in the natural style matches.
typedef struct thalweg_terrain_landform {
  size_t size;                  ///< `init` sets this.
  const double* slopes;         ///< These are the 5, 25, 50, 75 and 95% quantiles of the slope.
  size_t slope_count;           ///< This is 5, or 0 for the slopes of rugged mountains.
  double resolution;            ///< They were measured on cells of this side.
  double mean_rise;             ///< Ground that is 100 m from its streams stands this high.
  double rise_exponent;         ///< The mean rise grows as this power of the distance.
  double profile_exponent;      ///< A valley side rises as the distance to this power.
  double crest_length;          ///< This is the median slope over the curvature of the crests.
  double floor_width;           ///< A valley that drains 1 km2 has a floor this wide.
  double hypsometric_integral;  ///< If this is set, the mean height is this share of the relief.
} thalweg_terrain_landform;

/// Sets the defaults.
THALWEG_API int thalweg_terrain_landform_init(thalweg_terrain_landform* landform, size_t size);

/// These options control the terrain model. Those from `junction` to `trunk_count` shape the
/// streams that thalweg_terrain_generate grows. The natural style ignores the sidewalls, the
/// tensions and the roughness.
typedef struct thalweg_terrain_options {
  size_t size;                ///< `init` sets this.
  thalweg_progress progress;  ///< This may cancel the call.
  void* progress_data;        ///< This is passed to `progress`.
  size_t rows;                ///< The grid has this many rows, by default 1024.
  size_t columns;             ///< It has this many columns, by default 1024.
  uint64_t seed;              ///< The same seed gives the same terrain.
  double base_level;          ///< The outlet has this height.
  double gradient;            ///< A link of magnitude 1 has this gradient, by default up to 0.25.
  double gradient_exponent;   ///< The gradient varies as this power of 2 * magnitude - 1.
  double sidewall_slope;      ///< Valley sides have this mean slope.
  double sidewall_spread;     ///< A link's slope differs by up to this much.
  double source_width;        ///< A link of magnitude 1 is this wide. The default suits the basin.
  double width_exponent;      ///< The width varies as this power of 2 * magnitude - 1.
  double stream_tension;      ///< More tension at the streams makes sharper valleys.
  double ridge_tension;       ///< More tension elsewhere makes sharper crests.
  double roughness;           ///< This scales the gullies, from 0 to 1.
  double maintenance;         ///< This is the area per length of stream. It is automatic.
  double junction;            ///< A tributary joins at this mean fraction of a link.
  double junction_spread;     ///< `junction` varies by up to this much.
  double extension;           ///< A tributary covers this mean fraction of the way to its divide.
  double extension_spread;    ///< `extension` varies by up to this much.
  double obtuse_bias;         ///< A low tributary joins on the outer side with this probability.
  double alternation;         ///< A middle one joins opposite its neighbour with this probability.
  double outlet_x;            ///< If this is set, the default trunk ends near this x.
  double outlet_y;            ///< This is the y of that point.
  const double* trunk_x;      ///< The trunk may be given as a line.
  const double* trunk_y;      ///< By default it runs down the middle of the outline.
  size_t trunk_count;         ///< This is the length of both arrays, or 0.

  /// If this is set, the style is the natural one, and not the paper's.
  const thalweg_terrain_landform* landform;
} thalweg_terrain_options;

/// Sets the defaults.
THALWEG_API int thalweg_terrain_options_init(thalweg_terrain_options* options, size_t size);

/// Grows streams in an outline of one ring, by default a leaf, and raises the ground between them.
/// The result has a basin, and a network with elevations and widths.
/// - `heights`: the height of each cell, or NaN outside the basin.
/// - `rows`, `columns`, `cell_size`, `left`, `top`: the shape and the position of that grid.
/// - `straight_links`, `lowered_nodes`, `closed_outlets`: how often each safeguard stepped in.
THALWEG_API int thalweg_terrain_generate(THALWEG_OPTIONAL const thalweg_polygon* outline,
                                         THALWEG_OPTIONAL const thalweg_terrain_options* options,
                                         thalweg_result** result);

/// Raises the ground around any network, at its elevations if it has them. The default basin is
/// convex. Only the natural style adds tributaries. The result is like that of
/// thalweg_terrain_generate.
THALWEG_API int thalweg_terrain_from_network(
    const thalweg_network* network, THALWEG_OPTIONAL const thalweg_polygon* basin,
    THALWEG_OPTIONAL const thalweg_terrain_options* options, thalweg_result** result);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*, performance-enum-size)

#endif  // THALWEG_THALWEG_H
