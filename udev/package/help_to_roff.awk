# Turns the output of `obdmon COMMAND --help` into a part of the manual page.

function escaped(text) {
  gsub(/\\/, "\\\\e", text)
  gsub(/-/, "\\\\-", text)
  gsub(/'/, "\\\\(aq", text)
  return "\\&" text
}

function trimmed(text) {
  gsub(/^ +| +$/, "", text)
  return text
}

function end_verbatim() {
  if (verbatim) print ".fi"
  verbatim = 0
}

/^$/ { end_verbatim(); in_table = 0; print ".PP"; next }
/^(Positionals|Options):$/ { in_table = 1; next }
/^Usage: / { print ".PP\n.B " escaped(substr($0, 8)); next }

# A row's text starts in column 31, on a line of its own if the name reaches that far.
in_table && /^  -h,--help/ { next }
in_table && /^   / { print escaped(trimmed($0)); next }
in_table {
  width = substr($0, 30, 1) == " " && substr($0, 31) ~ /[a-z]/ ? 30 : length($0)
  print ".TP\n.B " escaped(trimmed(substr($0, 1, width)))
  if (length($0) > width) print escaped(substr($0, width + 1))
  next
}

/^ / { if (!verbatim) print ".nf"; verbatim = 1; print escaped($0); next }
{ end_verbatim(); print escaped($0) }
END { end_verbatim() }
