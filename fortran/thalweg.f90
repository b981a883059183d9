! The C interface of thalweg, declared for Fortran 2018. thalweg.h documents every name.
! `make format` writes this file from that header.
module thalweg
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: THALWEG_OK = 0
  integer(c_int), parameter :: THALWEG_INVALID_ARGUMENT = 1
  integer(c_int), parameter :: THALWEG_CANCELLED = 2
  integer(c_int), parameter :: THALWEG_UNDEFINED = 3
  integer(c_int), parameter :: THALWEG_OUT_OF_MEMORY = 4
  integer(c_int), parameter :: THALWEG_FAILED = 5
  integer(c_int), parameter :: THALWEG_DEPRESSIONS_FILL = 0
  integer(c_int), parameter :: THALWEG_DEPRESSIONS_BREACH = 1
  integer(c_int), parameter :: THALWEG_DEPRESSIONS_KEEP = 2
  integer(c_int), parameter :: THALWEG_ENDS_PINNED = 0
  integer(c_int), parameter :: THALWEG_ENDS_FREE = 1
  integer(c_int), parameter :: THALWEG_ENDS_PERIODIC = 2
  integer(c_int), parameter :: THALWEG_ENDS_PERTURBED = 3
  integer(c_int), parameter :: THALWEG_BRANCHING_NONE = 0
  integer(c_int), parameter :: THALWEG_BRANCHING_A1 = 1
  integer(c_int), parameter :: THALWEG_BRANCHING_A3 = 2
  integer(c_int), parameter :: THALWEG_BRANCHING_RANDOM = 3

  type, bind(c) :: thalweg_grid
    integer(c_size_t) :: size
    integer(c_size_t) :: rows
    integer(c_size_t) :: columns
    real(c_double) :: cell_width
    real(c_double) :: cell_height
    real(c_double) :: left
    real(c_double) :: top
  end type

  type, bind(c) :: thalweg_measure_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: z
    real(c_double) :: angle_length
    real(c_double) :: smallest_hack_area
    real(c_double) :: largest_hack_area
  end type

  type, bind(c) :: thalweg_flow_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_int64_t) :: depressions
    type(c_ptr) :: cell_widths
    type(c_ptr) :: cell_heights
    integer(c_size_t) :: row_count
  end type

  type, bind(c) :: thalweg_meander_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: width
    real(c_double) :: migration_rate
    real(c_double) :: omega
    real(c_double) :: gamma
    real(c_double) :: decay_length
    real(c_double) :: quarter_wavelength
    real(c_double) :: phase
    real(c_double) :: rate_exponent
    real(c_double) :: decay_exponent
    real(c_double) :: reference_sinuosity
    real(c_double) :: cutoff_distance
    real(c_double) :: spacing
    real(c_double) :: time_step
    real(c_double) :: save_every
    integer(c_int64_t) :: ends
    integer(c_int64_t) :: seed
    real(c_double) :: valley_width
    type(c_ptr) :: valley
    type(c_funptr) :: erodibility
    type(c_ptr) :: erodibility_data
    real(c_double) :: bank_variation
    real(c_double) :: bank_drift
    real(c_double) :: chute_rate
    real(c_double) :: chute_length
    real(c_double) :: chute_ratio
    type(c_ptr) :: widths
    integer(c_size_t) :: width_count
    real(c_double) :: width_smoothing
    integer(c_int64_t) :: rate_scales_with_width
    type(c_ptr) :: rate_law_curvature
    type(c_ptr) :: rate_law_rate
    integer(c_size_t) :: rate_law_count
  end type

  type, bind(c) :: thalweg_drainage_grow_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_int64_t) :: seed
    type(c_ptr) :: outlets
    integer(c_size_t) :: outlet_count
    integer(c_int64_t) :: periodic
    integer(c_int64_t) :: random_lattice
  end type

  type, bind(c) :: thalweg_drainage_capture_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: z
    real(c_double) :: gradient
  end type

  type, bind(c) :: thalweg_drainage_anneal_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: gamma
    integer(c_int64_t) :: sweeps
    real(c_double) :: temperature
    integer(c_int64_t) :: seed
    integer(c_int64_t) :: max_inflows
    real(c_double) :: gradient
  end type

  type, bind(c) :: thalweg_drainage_relax_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: z
    real(c_double) :: alpha
    real(c_double) :: source_discharge
    integer(c_int64_t) :: published
    real(c_double) :: relaxation
    real(c_double) :: tolerance
    integer(c_int64_t) :: max_steps
    integer(c_int64_t) :: anchor
    real(c_double) :: stream_spacing
    real(c_double) :: gradient
  end type

  type, bind(c) :: thalweg_seepage_domain
    integer(c_size_t) :: size
    type(c_ptr) :: outline
    real(c_double) :: recharge
    real(c_double) :: conductivity
    type(c_ptr) :: heads
    type(c_ptr) :: inflows
    integer(c_size_t) :: edge_count
    integer(c_int64_t) :: periodic
  end type

  type, bind(c) :: thalweg_seepage_solve_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: tolerance
    integer(c_int64_t) :: use_elevation
  end type

  type, bind(c) :: thalweg_seepage_grow_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    real(c_double) :: length
    real(c_double) :: years
    integer(c_int64_t) :: steps
    real(c_double) :: step
    real(c_double) :: eta
    real(c_double) :: rate
    real(c_double) :: threshold
    real(c_double) :: sleep
    real(c_double) :: tolerance
    integer(c_int64_t) :: use_elevation
    integer(c_int64_t) :: branching
    real(c_double) :: branch_at
    real(c_double) :: opening
    real(c_double) :: min_link
    integer(c_int64_t) :: seed
  end type

  type, bind(c) :: thalweg_skeleton_basin_options
    integer(c_size_t) :: size
    integer(c_int64_t) :: iterations
    integer(c_int64_t) :: random
    integer(c_int64_t) :: seed
    type(c_ptr) :: generator_x
    type(c_ptr) :: generator_y
    integer(c_size_t) :: generator_count
  end type

  type, bind(c) :: thalweg_skeleton_element_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    type(c_ptr) :: element
    integer(c_size_t) :: element_rows
    integer(c_size_t) :: element_columns
  end type

  type, bind(c) :: thalweg_skeleton_channel_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_int64_t) :: outlet
    real(c_double) :: prune
    integer(c_int64_t) :: fill_holes
  end type

  type, bind(c) :: thalweg_terrain_landform
    integer(c_size_t) :: size
    type(c_ptr) :: slopes
    integer(c_size_t) :: slope_count
    real(c_double) :: resolution
    real(c_double) :: mean_rise
    real(c_double) :: rise_exponent
    real(c_double) :: profile_exponent
    real(c_double) :: crest_length
    real(c_double) :: floor_width
    real(c_double) :: hypsometric_integral
  end type

  type, bind(c) :: thalweg_terrain_options
    integer(c_size_t) :: size
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
    integer(c_size_t) :: rows
    integer(c_size_t) :: columns
    integer(c_int64_t) :: seed
    real(c_double) :: base_level
    real(c_double) :: gradient
    real(c_double) :: gradient_exponent
    real(c_double) :: sidewall_slope
    real(c_double) :: sidewall_spread
    real(c_double) :: source_width
    real(c_double) :: width_exponent
    real(c_double) :: stream_tension
    real(c_double) :: ridge_tension
    real(c_double) :: roughness
    real(c_double) :: maintenance
    real(c_double) :: junction
    real(c_double) :: junction_spread
    real(c_double) :: extension
    real(c_double) :: extension_spread
    real(c_double) :: obtuse_bias
    real(c_double) :: alternation
    real(c_double) :: outlet_x
    real(c_double) :: outlet_y
    type(c_ptr) :: trunk_x
    type(c_ptr) :: trunk_y
    integer(c_size_t) :: trunk_count
    type(c_ptr) :: landform
  end type

  abstract interface
    integer(c_int) function thalweg_progress(fraction, data) bind(c)
      import
      real(c_double), value :: fraction
      type(c_ptr), value :: data
    end function

    real(c_double) function thalweg_erodibility(x, y, data) bind(c)
      import
      real(c_double), value :: x
      real(c_double), value :: y
      type(c_ptr), value :: data
    end function
  end interface

  interface
    type(c_ptr) function thalweg_version() bind(c)
      import
    end function

    type(c_ptr) function thalweg_last_error() bind(c)
      import
    end function

    integer(c_size_t) function thalweg_limit_threads(limit) bind(c)
      import
      integer(c_size_t), value :: limit
    end function

    integer(c_int) function thalweg_result_name(result, index, name) bind(c)
      import
      type(c_ptr), value :: result
      integer(c_size_t), value :: index
      type(c_ptr), intent(out) :: name
    end function

    integer(c_int) function thalweg_result_count(result, name, count) bind(c)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), intent(out) :: count
    end function

    integer(c_int) function thalweg_result_number(result, name, value) bind(c)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: value
    end function

    integer(c_int) function thalweg_result_doubles(result, name, values, count) bind(c)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function thalweg_result_integers(result, name, values, count) bind(c)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int32_t), intent(out) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function thalweg_result_text(result, name, text) bind(c)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: text
    end function

    integer(c_int) function thalweg_result_network(result, network) bind(c)
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: network
    end function

    integer(c_int) function thalweg_result_basin(result, basin) bind(c)
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: basin
    end function

    subroutine thalweg_result_free(result) bind(c)
      import
      type(c_ptr), value :: result
    end subroutine

    integer(c_int) function thalweg_grid_init(grid, size) bind(c)
      import
      type(thalweg_grid), intent(out) :: grid
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_network_create(x, y, receiver, count, network) bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_int32_t), intent(in) :: receiver(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: network
    end function

    integer(c_int) function thalweg_network_from_d8(grid, directions, count, network) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: directions(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: network
    end function

    integer(c_int) function thalweg_network_set(network, name, values, count) bind(c)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: values(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function thalweg_network_describe(network, result) bind(c)
      import
      type(c_ptr), value :: network
      type(c_ptr), intent(out) :: result
    end function

    subroutine thalweg_network_free(network) bind(c)
      import
      type(c_ptr), value :: network
    end subroutine

    integer(c_int) function thalweg_polygon_create(x, y, count, polygon) bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: polygon
    end function

    integer(c_int) function thalweg_polygon_add_ring(polygon, x, y, count) bind(c)
      import
      type(c_ptr), value :: polygon
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
    end function

    integer(c_int) function thalweg_polygon_describe(polygon, result) bind(c)
      import
      type(c_ptr), value :: polygon
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_polygon_rasterize(polygon, grid, mask, count) bind(c)
      import
      type(c_ptr), value :: polygon
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(out) :: mask(*)
      integer(c_size_t), value :: count
    end function

    subroutine thalweg_polygon_free(polygon) bind(c)
      import
      type(c_ptr), value :: polygon
    end subroutine

    integer(c_int) function thalweg_measure_options_init(options, size) bind(c)
      import
      type(thalweg_measure_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_measure(network, basin, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(c_ptr), value :: basin
      type(thalweg_measure_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_measure_line(x, y, count, result) bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_flow_options_init(options, size) bind(c)
      import
      type(thalweg_flow_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_flow_route(grid, heights, surface, directions, area, &
        count, options, result) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      real(c_double), intent(in) :: heights(*)
      real(c_double), intent(out) :: surface(*)
      integer(c_int8_t), intent(out) :: directions(*)
      real(c_double), intent(out) :: area(*)
      integer(c_size_t), value :: count
      type(thalweg_flow_options), intent(in), optional :: options
      type(c_ptr), intent(out), optional :: result
    end function

    integer(c_int) function thalweg_flow_route_float(grid, heights, surface, directions, area, &
        count, options, result) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      real(c_float), intent(in) :: heights(*)
      real(c_float), intent(out) :: surface(*)
      integer(c_int8_t), intent(out) :: directions(*)
      real(c_double), intent(out) :: area(*)
      integer(c_size_t), value :: count
      type(thalweg_flow_options), intent(in), optional :: options
      type(c_ptr), intent(out), optional :: result
    end function

    integer(c_int) function thalweg_flow_network(grid, directions, area, count, min_area, &
        outlet, network) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: directions(*)
      real(c_double), intent(in) :: area(*)
      integer(c_size_t), value :: count
      real(c_double), value :: min_area
      integer(c_int64_t), value :: outlet
      type(c_ptr), intent(out) :: network
    end function

    integer(c_int) function thalweg_flow_basin(grid, directions, count, outlet, basin) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: directions(*)
      integer(c_size_t), value :: count
      integer(c_int64_t), value :: outlet
      type(c_ptr), intent(out) :: basin
    end function

    integer(c_int) function thalweg_meander_options_init(options, size) bind(c)
      import
      type(thalweg_meander_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_meander_straight_channel(length, width, seed, result) &
        bind(c)
      import
      real(c_double), value :: length
      real(c_double), value :: width
      integer(c_int64_t), value :: seed
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_meander_simulate(x, y, count, years, options, result) &
        bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      real(c_double), value :: years
      type(thalweg_meander_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_meander_stepper_create(x, y, count, options, stepper) &
        bind(c)
      import
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      type(thalweg_meander_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: stepper
    end function

    integer(c_int) function thalweg_meander_stepper_time(stepper, time, time_step) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(out) :: time
      real(c_double), intent(out) :: time_step
    end function

    integer(c_int) function thalweg_meander_stepper_step(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end function

    integer(c_int) function thalweg_meander_stepper_line_at(stepper, time, result) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), value :: time
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_meander_stepper_take_cutoffs(stepper, result) bind(c)
      import
      type(c_ptr), value :: stepper
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_meander_stepper_save(stepper, result) bind(c)
      import
      type(c_ptr), value :: stepper
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_meander_stepper_restore(checkpoint, count, options, &
        stepper) bind(c)
      import
      real(c_double), intent(in) :: checkpoint(*)
      integer(c_size_t), value :: count
      type(thalweg_meander_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: stepper
    end function

    subroutine thalweg_meander_stepper_free(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end subroutine

    integer(c_int) function thalweg_drainage_grow_options_init(options, size) bind(c)
      import
      type(thalweg_drainage_grow_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_drainage_grow(grid, mask, count, options, network) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: mask(*)
      integer(c_size_t), value :: count
      type(thalweg_drainage_grow_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: network
    end function

    integer(c_int) function thalweg_drainage_capture_options_init(options, size) bind(c)
      import
      type(thalweg_drainage_capture_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_drainage_capture(network, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_drainage_capture_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_drainage_anneal_options_init(options, size) bind(c)
      import
      type(thalweg_drainage_anneal_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_drainage_anneal(network, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_drainage_anneal_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_drainage_relax_options_init(options, size) bind(c)
      import
      type(thalweg_drainage_relax_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_drainage_relax(network, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_drainage_relax_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_seepage_domain_init(domain, size) bind(c)
      import
      type(thalweg_seepage_domain), intent(out) :: domain
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_seepage_solve_options_init(options, size) bind(c)
      import
      type(thalweg_seepage_solve_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_seepage_solve(network, domain, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_seepage_domain), intent(in) :: domain
      type(thalweg_seepage_solve_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_seepage_sample(solution, x, y, count, result) bind(c)
      import
      type(c_ptr), value :: solution
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_seepage_grow_options_init(options, size) bind(c)
      import
      type(thalweg_seepage_grow_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_seepage_grow(network, domain, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_seepage_domain), intent(in) :: domain
      type(thalweg_seepage_grow_options), intent(in) :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_seepage_retract(network, domain, options, result) bind(c)
      import
      type(c_ptr), value :: network
      type(thalweg_seepage_domain), intent(in) :: domain
      type(thalweg_seepage_grow_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_skeleton_basin_options_init(options, size) bind(c)
      import
      type(thalweg_skeleton_basin_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_skeleton_fractal_basin(sides, side, options, basin) &
        bind(c)
      import
      integer(c_size_t), value :: sides
      real(c_double), value :: side
      type(thalweg_skeleton_basin_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: basin
    end function

    integer(c_int) function thalweg_skeleton_element_options_init(options, size) bind(c)
      import
      type(thalweg_skeleton_element_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_skeleton_skeletonize(grid, mask, count, options, result) &
        bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: mask(*)
      integer(c_size_t), value :: count
      type(thalweg_skeleton_element_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_skeleton_channel_options_init(options, size) bind(c)
      import
      type(thalweg_skeleton_channel_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_skeleton_channel_network(grid, mask, count, options, &
        result) bind(c)
      import
      type(thalweg_grid), intent(in) :: grid
      integer(c_int8_t), intent(in) :: mask(*)
      integer(c_size_t), value :: count
      type(thalweg_skeleton_channel_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_terrain_landform_init(landform, size) bind(c)
      import
      type(thalweg_terrain_landform), intent(out) :: landform
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_terrain_options_init(options, size) bind(c)
      import
      type(thalweg_terrain_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int) function thalweg_terrain_generate(outline, options, result) bind(c)
      import
      type(c_ptr), value :: outline
      type(thalweg_terrain_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function thalweg_terrain_from_network(network, basin, options, result) &
        bind(c)
      import
      type(c_ptr), value :: network
      type(c_ptr), value :: basin
      type(thalweg_terrain_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: result
    end function
  end interface

contains

  ! Copies text that the library gives, such as that of thalweg_last_error().
  function thalweg_string(text) result(copy)
    type(c_ptr), intent(in) :: text
    character(:), allocatable :: copy
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import :: c_ptr, c_size_t
        type(c_ptr), value :: text
      end function
    end interface

    copy = ""
    if (.not. c_associated(text)) return
    call c_f_pointer(text, letters, [strlen(text)])
    copy = transfer(letters, repeat(" ", size(letters)))
  end function

end module
