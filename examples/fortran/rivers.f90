! This program runs each of thalweg's models, routes flow, and prints a figure or two from each.
module river_models
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use thalweg
  implicit none
  integer, parameter :: dp = c_double

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    character(:), allocatable :: message
    if (status == THALWEG_OK) return
    message = "thalweg: " // thalweg_string(thalweg_last_error())
    error stop message
  end subroutine

  subroutine show(name, value)
    character(*), intent(in) :: name
    real(dp), intent(in) :: value
    print "(a, es26.17e3)", name, value
  end subroutine

  real(dp) function number(result, name)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: name
    call check(thalweg_result_number(result, name // c_null_char, number))
  end function

  subroutine fetch(result, name, values)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: name
    real(dp), allocatable, intent(out) :: values(:)
    integer(c_size_t) :: count
    call check(thalweg_result_count(result, name // c_null_char, count))
    allocate (values(count))
    call check(thalweg_result_doubles(result, name // c_null_char, values, count))
  end subroutine

  ! A band of clay crosses the valley.
  real(dp) function clay(x, y, data) bind(c)
    real(dp), value :: x, y
    type(c_ptr), value :: data
    real(dp), pointer :: erodibility
    call c_f_pointer(data, erodibility)
    clay = merge(erodibility, 1.0_dp, x > 8000 .and. x < 11000 .and. abs(y) < 100000)
  end function

  subroutine meander()
    real(dp), parameter :: years = 400
    real(dp), target :: erodibility
    real(dp), allocatable :: x(:), y(:), times(:)
    real(dp) :: time, time_step
    type(thalweg_meander_options) :: options
    type(c_ptr) :: line, river, cutoffs

    erodibility = 0.25_dp
    call check(thalweg_meander_options_init(options, c_sizeof(options)))
    options%erodibility = c_funloc(clay)
    options%erodibility_data = c_loc(erodibility)

    call check(thalweg_meander_straight_channel(20000.0_dp, options%width, 1_c_int64_t, line))
    call fetch(line, "x", x)
    call fetch(line, "y", y)
    call thalweg_result_free(line)
    call check(thalweg_meander_stepper_create(x, y, size(x, kind=c_size_t), options, river))
    do
      call check(thalweg_meander_stepper_time(river, time, time_step))
      if (time + time_step > years) exit
      call check(thalweg_meander_stepper_step(river))
    end do
    call check(thalweg_meander_stepper_line_at(river, years, line))
    call check(thalweg_meander_stepper_take_cutoffs(river, cutoffs))
    call fetch(cutoffs, "cutoff_time", times)
    call show("meander.sinuosity", number(line, "sinuosity"))
    call show("meander.cutoffs", real(size(times), dp))
    call thalweg_result_free(cutoffs)
    call thalweg_result_free(line)
    call thalweg_meander_stepper_free(river)
  end subroutine

  subroutine drainage()
    ! A row is adjacent in memory, so an array's first index is the column.
    integer(c_int8_t) :: mask(40, 40)
    integer(c_int32_t), target :: outlet
    real(dp), allocatable :: history(:)
    type(thalweg_grid) :: grid
    type(thalweg_drainage_grow_options) :: options
    type(c_ptr) :: network, run

    mask = 1
    call check(thalweg_grid_init(grid, c_sizeof(grid)))
    grid%columns = size(mask, 1)
    grid%rows = size(mask, 2)
    outlet = 20
    call check(thalweg_drainage_grow_options_init(options, c_sizeof(options)))
    options%outlets = c_loc(outlet)
    options%outlet_count = 1
    options%seed = 1

    call check(thalweg_drainage_grow(grid, mask, size(mask, kind=c_size_t), options, network))
    call check(thalweg_drainage_capture(network, result=run))
    call fetch(run, "history", history)
    call show("drainage.power", history(size(history)))
    call thalweg_result_free(run)
    call thalweg_network_free(network)
  end subroutine

  subroutine seepage()
    real(dp), target :: heads(4), inflows(4)
    real(dp), allocatable :: x(:)
    type(thalweg_seepage_domain) :: domain
    type(thalweg_seepage_grow_options) :: options
    type(c_ptr) :: box, stream, grown

    call check(thalweg_polygon_create([real(dp) :: -1, 1, 1, -1], [real(dp) :: 0, 0, 30, 30], &
                                      4_c_size_t, box))
    ! The bottom edge is held at zero. A unit flux enters by the top, and none crosses the sides.
    heads = ieee_value(0.0_dp, ieee_quiet_nan)
    heads(1) = 0
    inflows = [0, 0, 1, 0]
    call check(thalweg_seepage_domain_init(domain, c_sizeof(domain)))
    domain%outline = box
    domain%recharge = 0
    domain%heads = c_loc(heads)
    domain%inflows = c_loc(inflows)
    domain%edge_count = 4
    call check(thalweg_seepage_grow_options_init(options, c_sizeof(options)))
    options%length = 0.5_dp
    options%step = 0.025_dp

    call check(thalweg_network_create([-0.5_dp, -0.5_dp], [0.0_dp, 0.01_dp], &
                                      [integer(c_int32_t) :: -1, 0], 2_c_size_t, stream))
    call check(thalweg_seepage_grow(stream, domain, options, grown))
    call fetch(grown, "x", x)
    call show("seepage.tip_x", x(size(x)))
    call thalweg_result_free(grown)
    call thalweg_network_free(stream)
    call thalweg_polygon_free(box)
  end subroutine

  subroutine skeleton()
    integer(c_int8_t), allocatable :: mask(:, :)
    integer(c_size_t) :: count
    real(dp), allocatable :: orders(:)
    type(thalweg_grid) :: grid
    type(c_ptr) :: basin, channels, network, nodes

    call check(thalweg_grid_init(grid, c_sizeof(grid)))
    grid%rows = 512
    grid%columns = 512
    grid%left = -256
    grid%top = 256
    allocate (mask(grid%columns, grid%rows))
    count = size(mask)

    call check(thalweg_skeleton_fractal_basin(5_c_size_t, 208.0_dp, basin=basin))
    call check(thalweg_polygon_rasterize(basin, grid, mask, count))
    call check(thalweg_skeleton_channel_network(grid, mask, count, result=channels))
    call check(thalweg_result_network(channels, network))
    call check(thalweg_network_describe(network, nodes))
    call fetch(nodes, "strahler", orders)
    call show("skeleton.order", maxval(orders))
    call show("skeleton.nodes", real(size(orders), dp))
    call thalweg_result_free(nodes)
    call thalweg_network_free(network)
    call thalweg_result_free(channels)
    call thalweg_polygon_free(basin)
  end subroutine

  subroutine flow(land)
    type(c_ptr), intent(in) :: land
    real(dp), allocatable :: heights(:), surface(:), area(:), stream_area(:)
    integer(c_int8_t), allocatable :: directions(:)
    integer(c_size_t) :: count
    type(thalweg_grid) :: grid
    type(c_ptr) :: streams, nodes, measures

    call check(thalweg_grid_init(grid, c_sizeof(grid)))
    grid%rows = nint(number(land, "rows"))
    grid%columns = nint(number(land, "columns"))
    grid%cell_width = number(land, "cell_size")
    grid%left = number(land, "left")
    grid%top = number(land, "top")
    call fetch(land, "heights", heights)
    count = size(heights)
    allocate (surface(count), directions(count), area(count))

    call check(thalweg_flow_route(grid, heights, surface, directions, area, count))
    call check(thalweg_flow_network(grid, directions, area, count, 5e5_dp, -1_c_int64_t, streams))
    call check(thalweg_network_describe(streams, nodes))
    call check(thalweg_measure(streams, c_null_ptr, result=measures))
    call fetch(nodes, "area", stream_area)
    call show("flow.largest_area", maxval(stream_area))
    call show("flow.stream_length", number(measures, "total_length"))
    call thalweg_result_free(measures)
    call thalweg_result_free(nodes)
    call thalweg_network_free(streams)
  end subroutine

  subroutine terrain()
    real(dp), allocatable :: elevation(:)
    type(thalweg_terrain_options) :: options
    type(c_ptr) :: land, network, basin, measures

    call check(thalweg_terrain_options_init(options, c_sizeof(options)))
    options%rows = 128
    options%columns = 128
    options%seed = 1
    call check(thalweg_terrain_generate(c_null_ptr, options, land))
    call fetch(land, "elevation", elevation)
    call show("terrain.highest_source", maxval(elevation))

    call check(thalweg_result_network(land, network))
    call check(thalweg_result_basin(land, basin))
    call check(thalweg_measure(network, basin, result=measures))
    call show("bifurcation_ratio", number(measures, "bifurcation_ratio"))
    call show("hack_exponent", number(measures, "hack_exponent"))
    call flow(land)
    call thalweg_result_free(measures)
    call thalweg_polygon_free(basin)
    call thalweg_network_free(network)
    call thalweg_result_free(land)
  end subroutine

end module

program rivers
  use river_models
  implicit none
  call meander()
  call drainage()
  call seepage()
  call skeleton()
  call terrain()
end program
