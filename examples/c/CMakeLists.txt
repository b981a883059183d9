cmake_minimum_required(VERSION 3.20)
project(rivers LANGUAGES C)

find_package(thalweg 0.2 REQUIRED)

add_executable(rivers rivers.c)
target_link_libraries(rivers PRIVATE thalweg::c)
