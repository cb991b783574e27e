# Threads, processes and memory. Every layer above this one links it.
add_library(weft_platform STATIC limited_process.cpp spawner.cpp)
foreach(part hotplug memory process scratch_file thread waitable_counter)
  target_sources(weft_platform PRIVATE ${WEFT_PLATFORM}/${part}.cpp)
endforeach()
target_link_libraries(weft_platform PUBLIC weft_base PRIVATE ${CMAKE_DL_LIBS})

# Sockets, the service manager and discovery, which the engine, control and scenes do without.
add_library(weft_platform_network STATIC local_address.cpp ${WEFT_PLATFORM}/udp_socket.cpp)
target_link_libraries(weft_platform_network PUBLIC weft_platform)
# As separate objects, so that weftctl, which uses only the sockets, needs neither Avahi nor systemd.
set_target_properties(weft_platform_network PROPERTIES UNITY_BUILD OFF)

# Tells the end-to-end tests what this build has. The layers must not link it: they compile to the same objects for
# both platforms, which is why the portable build costs little once the other is in ccache.
add_library(weft_platform_features INTERFACE)
if(WEFT_PLATFORM STREQUAL portable)
  target_compile_definitions(weft_platform_features INTERFACE WEFT_PLATFORM_PORTABLE)
endif()

if(TARGET PkgConfig::avahi)
  target_sources(weft_platform_network PRIVATE linux/discovery_avahi.cpp)
  target_link_libraries(weft_platform_network PRIVATE PkgConfig::avahi)
  target_compile_definitions(weft_platform_features INTERFACE WEFT_HAS_DISCOVERY)
elseif(TARGET dns_sd)
  target_sources(weft_platform_network PRIVATE portable/discovery_dns_sd.cpp)
  target_link_libraries(weft_platform_network PRIVATE dns_sd)
  target_compile_definitions(weft_platform_features INTERFACE WEFT_HAS_DISCOVERY)
else()
  message(STATUS "Weft is built without discovery: Avahi or DNS-SD is missing or turned off")
  target_sources(weft_platform_network PRIVATE portable/discovery_none.cpp)
endif()

if(TARGET PkgConfig::systemd)
  target_sources(weft_platform_network PRIVATE linux/service_manager_systemd.cpp)
  set(has_rtkit ON)
  target_link_libraries(weft_platform_network PRIVATE PkgConfig::systemd)
  target_compile_definitions(weft_platform_features INTERFACE WEFT_HAS_SYSTEMD)
else()
  message(STATUS "Weft is built without systemd: it is missing or turned off")
  target_sources(weft_platform_network PRIVATE portable/service_manager_none.cpp)
  target_link_libraries(weft_platform_network PRIVATE PkgConfig::spdlog)
endif()

if(has_rtkit AND WEFT_PLATFORM STREQUAL linux)
  target_sources(weft_platform_network PRIVATE linux/rtkit_systemd.cpp)
else()
  target_sources(weft_platform_network PRIVATE portable/rtkit_none.cpp)
endif()
