cmake_minimum_required(VERSION 3.20)
project(rivers LANGUAGES Fortran)

find_package(thalweg 0.2 REQUIRED)

add_executable(rivers "${thalweg_FORTRAN_MODULE}" rivers.f90)
target_link_libraries(rivers PRIVATE thalweg::c)
