# Headers of earlier releases that the project itself no longer uses. They are installed beside the
# others, so that code written against those releases still compiles.

set(old_headers ${PROJECT_BINARY_DIR}/old_headers/latincut)

# Makes the named headers, which were in the folder above, lead to their new `folder`.
function(forward_headers folder)
  get_filename_component(old_folder ${folder} DIRECTORY)
  foreach(name IN LISTS ARGN)
    file(CONFIGURE OUTPUT ${old_headers}/${old_folder}/${name}.h
      CONTENT "#pragma once\n\n#include <latincut/${folder}/${name}.h>\n")
  endforeach()
endfunction()

forward_headers(geometry/sources/images image pixel_levels png_chunks raw_samples tiff_tags)
forward_headers(geometry/sources/surfaces shells solid triangle_distance triangle_mesh
  triangle_splitting)
forward_headers(geometry/sources/tables particle_columns particle_table table)
forward_headers(output/estimate doubts error_estimate errors)
forward_headers(output/report report report_assets report_data report_picture skin)
forward_headers(output/results draw drawing files interface_curves probes quantities solution table)

install(DIRECTORY ${old_headers} compatibility/latincut TYPE INCLUDE)
