# Configures and builds this folder. Many a mingw lacks something, so only a strict build stops if
# that fails.
unset(ENV{MAKEFLAGS}) # the outer make does not share its jobs with a script
if(NOT EXISTS ${FOLDER}/CMakeCache.txt)
  set(first_time -G ${GENERATOR} -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER=${COMPILER}
    -DCMAKE_CXX_FLAGS= -DCMAKE_EXE_LINKER_FLAGS=)
endif()
execute_process(OUTPUT_QUIET RESULT_VARIABLE failed
  COMMAND ${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR} -B ${FOLDER} ${first_time}
    -DCMAKE_RUNTIME_OUTPUT_DIRECTORY=${OUTPUT} -DDXATOM_WERROR=${WERROR} -DDXATOM_JOIN=${JOIN})
if(NOT failed)
  execute_process(RESULT_VARIABLE failed COMMAND ${CMAKE_COMMAND} --build ${FOLDER})
endif()
if(failed AND WERROR)
  message(FATAL_ERROR "The Windows runners failed to build")
elseif(failed)
  message(WARNING "The Windows runners failed to build, so Wine's targets and fxc will not work")
endif()
