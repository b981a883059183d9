cmake_minimum_required(VERSION 3.20)
project(rivers LANGUAGES CXX)

if(NOT TARGET thalweg::thalweg)
  find_package(thalweg 0.1 REQUIRED)
endif()

add_executable(rivers rivers.cpp)
target_link_libraries(rivers PRIVATE thalweg::thalweg)
