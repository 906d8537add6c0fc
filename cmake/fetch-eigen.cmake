# Downloads and unpacks an archive of Eigen into the current folder. Run by scripts/eigen.mjs:
#
#   cmake -DURL=... -DSHA256=... -P fetch-eigen.cmake
#
# CMake does this, not Node, since Eigen's host refuses the headers that Node's fetch sends.
cmake_minimum_required(VERSION 3.16)

set(archive "${CMAKE_CURRENT_BINARY_DIR}/eigen-archive")
file(DOWNLOAD "${URL}" "${archive}" STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 60 TIMEOUT 600)
list(GET status 0 code)
list(GET status 1 reason)
if(NOT code EQUAL 0)
  message(FATAL_ERROR "${URL} gave ${reason}")
endif()

file(SHA256 "${archive}" hash)
if(NOT hash STREQUAL SHA256)
  message(FATAL_ERROR "its SHA-256 is ${hash}, not ${SHA256}")
endif()

execute_process(COMMAND "${CMAKE_COMMAND}" -E tar xf "${archive}" RESULT_VARIABLE code ERROR_QUIET)
if(NOT code EQUAL 0)
  message(FATAL_ERROR "it could not be unpacked")
endif()
