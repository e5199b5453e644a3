find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# pkg-config's flags select the compiled forms of toml++ and spdlog, which halve the build time.
foreach(package fmt spdlog tomlplusplus sqlite3 libcrypto libmodbus libmicrohttpd)
  pkg_check_modules(${package} REQUIRED QUIET IMPORTED_TARGET ${package})
endforeach()

foreach(header asio.hpp nlohmann/json.hpp CLI/CLI.hpp mqtt/async_client.h)
  string(MAKE_C_IDENTIFIER "PATH_OF_${header}" found)
  find_path(${found} ${header})
  if(NOT ${found})
    message(FATAL_ERROR "${header} is missing: run deploy/install-deps.sh")
  endif()
endforeach()

find_library(PAHO_CPP paho-mqttpp3 REQUIRED)
find_library(PAHO_C paho-mqtt3as REQUIRED)
add_library(paho INTERFACE)
target_link_libraries(paho INTERFACE ${PAHO_CPP} ${PAHO_C})
