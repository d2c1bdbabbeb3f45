# The target `reference` writes the public names and their comments to reference/html in the build folder. It fails if
# a public name has no comment.
function(kyfan_add_reference)
  set(DOXYGEN_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/reference)
  set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_DISTRIBUTE_GROUP_DOC YES)
  set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
  set(DOXYGEN_SORT_MEMBER_DOCS NO)  # a comment may refer to the one above it
  set(DOXYGEN_HAVE_DOT NO)
  set(DOXYGEN_MACRO_EXPANSION YES)
  set(DOXYGEN_PREDEFINED KYFAN_INLINE=)
  set(DOXYGEN_QUIET YES)
  set(DOXYGEN_WARN_AS_ERROR FAIL_ON_WARNINGS)
  set(DOXYGEN_GENERATE_XML YES)
  set(DOXYGEN_XML_PROGRAMLISTING NO)

  # A name in this list is left out wherever it occurs. A member whose name is public elsewhere, such as a method's
  # `step`, stands below `/// @privatesection` in its class instead.
  set(DOXYGEN_EXCLUDE_SYMBOLS detail *::detail Eigen std
    # The members through which the library's parts talk to each other.
    add_rows_to constraints_in coordinatewise divisible projector tighten_bounds  # sets
    geometry kernel                                                               # Bregman functions
    distributed Krylov weighted                                                   # spaces
    anchored longest_check_gap validate                                           # methods and policies
    # The members of every step rule, which `StepRule` describes.
    initial next)

  doxygen_add_docs(reference ${PROJECT_SOURCE_DIR}/include COMMENT "Writing reference/html/index.html")
  add_custom_command(TARGET reference POST_BUILD
    COMMAND ${CMAKE_COMMAND} -DXML=${DOXYGEN_OUTPUT_DIRECTORY}/xml -P ${CMAKE_CURRENT_LIST_DIR}/CheckReference.cmake
    VERBATIM)
endfunction()

kyfan_add_reference()
