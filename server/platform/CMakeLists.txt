# Threads, processes and memory. Every layer above this one links it.
add_library(weft_platform STATIC spawner.cpp)
foreach(part hotplug memory process scratch_file thread waitable_counter)
  target_sources(weft_platform PRIVATE linux/${part}.cpp)
endforeach()
target_link_libraries(weft_platform PUBLIC weft_base)

# Sockets, the service manager and discovery, which the engine, control and scenes do without.
add_library(weft_platform_network STATIC
  linux/udp_socket.cpp linux/discovery_avahi.cpp linux/service_manager_systemd.cpp)
target_link_libraries(weft_platform_network PUBLIC weft_platform PRIVATE PkgConfig::avahi PkgConfig::systemd)
