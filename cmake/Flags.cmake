# Compiler flags shared by every target.

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)

if(SUFFORGE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

function(sufforge_strict target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
    -Wformat=2 -Wundef -Wvla -Wwrite-strings $<$<BOOL:${SUFFORGE_WERROR}>:-Werror>)
endfunction()
