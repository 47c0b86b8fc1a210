# The library, compiled once and linked both as a static and as a shared one.

include(CheckSymbolExists)

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(ZLIB 1.2.11 REQUIRED)

set(sufforge_dependencies OpenMP::OpenMP_C Threads::Threads ZLIB::ZLIB m)
set(sufforge_features SF_HAVE_AVX2=${SF_HAVE_AVX2} SF_HAVE_AVX512=${SF_HAVE_AVX512})

# The same dependencies as linker flags, for users of the installed static library.
set(sufforge_link_flags ${OpenMP_C_FLAGS} -pthread -lm)

macro(sufforge_add_link_flags name library)
  get_filename_component(folder ${library} DIRECTORY)
  if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    list(APPEND sufforge_link_flags -L${folder})
  endif()
  list(APPEND sufforge_link_flags -l${name})
endmacro()

list(GET ZLIB_LIBRARIES -1 zlib_library)
sufforge_add_link_flags(z ${zlib_library})

# Sets `result` to whether the library is there and has `function`, which stands for its oldest
# supported version. A library that is too old is forgotten, so that the next run looks again.
function(sufforge_look_for name header function result)
  string(TOUPPER SUFFORGE_${name} cached)
  find_path(${cached}_INCLUDE ${header})
  find_library(${cached}_LIBRARY ${name})
  if(${cached}_INCLUDE AND ${cached}_LIBRARY)
    set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
    set(CMAKE_REQUIRED_INCLUDES ${${cached}_INCLUDE})
    set(CMAKE_REQUIRED_LIBRARIES ${${cached}_LIBRARY})
    check_symbol_exists(${function} ${header} ${cached}_WORKS)
  endif()
  if(${cached}_INCLUDE AND ${cached}_LIBRARY AND ${cached}_WORKS)
    set(${result} 1 PARENT_SCOPE)
  else()
    set(${result} 0 PARENT_SCOPE)
    foreach(entry INCLUDE LIBRARY WORKS)
      unset(${cached}_${entry} CACHE)
    endforeach()
  endif()
endfunction()

# Links `name` if it is wanted and found, and defines SF_HAVE_<NAME> to whether it was.
macro(sufforge_find name header function wanted)
  string(TOUPPER ${name} upper)
  set(SF_HAVE_${upper} 0)
  if(${wanted})
    sufforge_look_for(${name} ${header} ${function} SF_HAVE_${upper})
  endif()
  if(SF_HAVE_${upper})
    include_directories(SYSTEM ${SUFFORGE_${upper}_INCLUDE})
    list(APPEND sufforge_dependencies ${SUFFORGE_${upper}_LIBRARY})
    sufforge_add_link_flags(${name} ${SUFFORGE_${upper}_LIBRARY})
  endif()
  list(APPEND sufforge_features SF_HAVE_${upper}=${SF_HAVE_${upper}})
endmacro()

sufforge_find(uring liburing.h io_uring_free_probe SUFFORGE_URING)
if(NOT SF_HAVE_URING)
  message(STATUS "sufforge: building without liburing 2.0 or later; I/O uses pread and pwrite")
endif()
sufforge_find(deflate libdeflate.h libdeflate_crc32 SUFFORGE_DEFLATE)
if(NOT SF_HAVE_DEFLATE)
  message(STATUS "sufforge: building without libdeflate; zlib does its work")
endif()
sufforge_find(jansson jansson.h json_sprintf ON)
if(NOT SF_HAVE_JANSSON)
  message(FATAL_ERROR "sufforge needs Jansson 2.11 or later: install libjansson-dev or "
                      "jansson-devel, or name its prefix in CMAKE_PREFIX_PATH")
endif()

find_path(SUFFORGE_XXHASH_INCLUDE xxhash.h)
if(SUFFORGE_XXHASH_INCLUDE)
  file(STRINGS ${SUFFORGE_XXHASH_INCLUDE}/xxhash.h lines REGEX "^#define XXH_VERSION_M[A-Z]+ ")
  string(REGEX MATCHALL "[0-9]+" numbers "${lines}")
  list(JOIN numbers . xxhash_version)
endif()
if(NOT SUFFORGE_XXHASH_INCLUDE OR xxhash_version VERSION_LESS 0.8)
  unset(SUFFORGE_XXHASH_INCLUDE CACHE)
  message(FATAL_ERROR "sufforge needs the header of xxHash 0.8 or later: install libxxhash-dev or "
                      "xxhash-devel, or name its prefix in CMAKE_PREFIX_PATH")
endif()
include_directories(SYSTEM ${SUFFORGE_XXHASH_INCLUDE})

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS io/*.c src/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli|mpi)/[^/]*$")

add_library(sufforge_objects OBJECT ${library_sources})
set_target_properties(sufforge_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden INTERPROCEDURAL_OPTIMIZATION OFF)
target_include_directories(sufforge_objects PUBLIC . src include)
target_compile_definitions(sufforge_objects PUBLIC SUFFORGE_BUILDING ${sufforge_features})
target_link_libraries(sufforge_objects PUBLIC ${sufforge_dependencies})
sufforge_strict(sufforge_objects)

add_library(sufforge_shared SHARED $<TARGET_OBJECTS:sufforge_objects>)
add_library(sufforge::sufforge ALIAS sufforge_shared)
set_target_properties(sufforge_shared PROPERTIES
  EXPORT_NAME sufforge VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(sufforge_shared PRIVATE ${sufforge_dependencies})
target_link_options(sufforge_shared PRIVATE
  LINKER:--version-script=${PROJECT_SOURCE_DIR}/packaging/sufforge.map)

# An archive ignores visibility. So that no inner name can clash with one of a program's, the
# objects are joined into one in which only the public names stay global.
add_custom_command(OUTPUT sufforge.o
  COMMAND ${CMAKE_LINKER} -r -o sufforge.o $<TARGET_OBJECTS:sufforge_objects>
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=sufforge_* sufforge.o
  DEPENDS sufforge_objects $<TARGET_OBJECTS:sufforge_objects>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(sufforge_static STATIC ${PROJECT_BINARY_DIR}/sufforge.o)
add_library(sufforge::static ALIAS sufforge_static)
set_target_properties(sufforge_static PROPERTIES EXPORT_NAME static LINKER_LANGUAGE C)
target_link_libraries(sufforge_static PRIVATE "$<BUILD_INTERFACE:${sufforge_dependencies}>")
target_link_libraries(sufforge_static INTERFACE "$<INSTALL_INTERFACE:${sufforge_link_flags}>")

foreach(library sufforge_shared sufforge_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME sufforge)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endforeach()
