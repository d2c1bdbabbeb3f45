# Doxygen 1.9.4 passes over a namespace, concept or enumerator with no comment, and then over all that such a namespace
# holds. This script fails on those, from Doxygen's output in the folder XML.
set(no_comment "<briefdescription>[ \n]*</briefdescription>[ \n]*<detaileddescription>[ \n]*</detaileddescription>")

# The index, unlike the folder, holds nothing from an earlier run.
file(STRINGS ${XML}/index.xml pages REGEX "<compound refid=\"(namespace|concept|class|struct)kyfan")
list(TRANSFORM pages REPLACE "^ *<compound refid=\"([^\"]*).*" "\\1.xml")
if(NOT pages)
  message(FATAL_ERROR "${XML} describes nothing in the namespace kyfan")
endif()

foreach(page IN LISTS pages)
  file(READ ${XML}/${page} text)
  if(text MATCHES "<compounddef [^>]*prot=\"private\"")
    continue()
  endif()
  string(REGEX MATCH "<compoundname>([^<]*)" owner "${text}")
  set(owner "${CMAKE_MATCH_1}")
  if(text MATCHES "\n    ${no_comment}")  # its own, since those of its members are indented further
    message(SEND_ERROR "${owner} is not documented")
  endif()
  string(REGEX MATCHALL "<name>[^<]*</name>[ \n]*(<initializer>[^<]*</initializer>[ \n]*)?${no_comment}[ \n]*</enumvalue>"
    enumerators "${text}")
  foreach(enumerator IN LISTS enumerators)
    string(REGEX MATCH "<name>([^<]*)" name "${enumerator}")
    message(SEND_ERROR "The enumerator ${CMAKE_MATCH_1} in ${owner} is not documented")
  endforeach()
endforeach()
