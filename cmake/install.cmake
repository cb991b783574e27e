# What `cmake --install` and `./weft package` deliver.
include(GNUInstallDirs)
set(share ${CMAKE_INSTALL_DATADIR}/weft)

install(TARGETS weftd weftctl)
install(DIRECTORY config/scenes config/layouts config/mappings DESTINATION ${share})
install(DIRECTORY clients/pd clients/supercollider clients/max clients/web DESTINATION ${share}/clients)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN "*.1" EXCLUDE)
install(FILES docs/weftd.1 docs/weftctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES config/weft.service DESTINATION lib/systemd/system)

# CPack would otherwise build every target, tests and trainer included.
set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Weft project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "OSC sound server whose instruments are simulations")
set(CPACK_PACKAGE_DESCRIPTION "Particle swarms, cellular automata and fractal ferns as granular, additive and\nspatial sound, with clients for the browser, Pd, SuperCollider and Max.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "avahi-daemon, jackd2")
include(CPack)
