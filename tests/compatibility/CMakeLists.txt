# Makes a CTest test of each `def test_...` in these scripts. Python is looked up when they run,
# since it may be installed after the build is configured.
foreach(suite IN ITEMS SecondReader:second_reader_test.py Frozen:frozen_test.py)
  string(REPLACE ":" ";" suite ${suite})
  list(POP_FRONT suite prefix script)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
  file(STRINGS ${script} definitions REGEX "^    def test_")
  list(TRANSFORM definitions REPLACE "^    def test_([a-z0-9_]+).*" "\\1")
  foreach(name IN LISTS definitions)
    add_test(NAME ${prefix}.${name}
             COMMAND sh -c "command -v python3 >/dev/null || exit 77; exec python3 -B \"$@\"" sh
                     ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${prefix}.test_${name})
    set_tests_properties(${prefix}.${name} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT
      "HARC=$<TARGET_FILE:harc_program>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/second_reader")
  endforeach()
endforeach()
