#!/bin/sh
# Writes the man page from the program's own help, so that the two cannot differ: mk/man.sh PROGRAM
set -eu
program=$1
# Help needs no daemon and no fabric, which a login node may refuse.
export OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self ASAN_OPTIONS=detect_leaks=0

escape() {
  printf '%s\n' "$1" | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e 's/`/\\(ga/g' -e "s/'/\\\\(aq/g" -e 's/\^/\\(ha/g'
}

# A command's help has a title, then paragraphs: a topic with its options, a remark, or an example.
command_section() {
  help=$("$program" "$1" --help)
  escape "$help" | awk '
    NR == 1 { sub(/:/, "\"\n.PP\nPurpose:"); print ".SH \"" toupper(substr($0, 1, index($0, "\""))) \
              substr($0, index($0, "\"") + 1) "."; next }
    /^writes:/ { sub(/^w/, "W"); print $0 "."; next }
    /^$/ || /^PETSc/ { next }
    /^  \\-/ { sub(/^  /, ""); gap = index($0, "  "); text = substr($0, gap); sub(/^ */, "", text)
               print ".TP\n.B " substr($0, 1, gap - 1) "\n\\&" text; next }
    /^  / { sub(/^  /, ""); print ".B " $0; next }
    { sub(/:$/, ""); print ".SS " $0 }'
}

overview=$("$program" --help)
version=$("$program" --version)
cat <<END
.TH BLINDSBM 1 "" "$(echo "$version" | sed 1q)" "User Commands"
.nh
.ad l
.SH NAME
blindsbm \\- find the communities of a network from snapshots of a diffusion
.SH SYNOPSIS
.RB [ "mpirun \\-n"
.IR P ]
.B blindsbm
.I COMMAND
.RI [ "\\-option value" " ...]"
.br
.B blindsbm\\-plot
.I DIR
.SH DESCRIPTION
$(escape "$overview" | sed 1q)
It runs alone, or under mpirun or srun on any number of ranks.
.B blindsbm\\-plot
draws a folder of results as figures and
.IR DIR /report.html.
.PP
The options of PETSc and SLEPc work with every command.
END
for command in $(echo "$overview" | awk '/^`/ { exit } /^  [a-z]/ { print $1 }'); do command_section "$command"; done
cat <<END
.SH "EXIT STATUS"
0 on success, 2 for bad options or input, 1 for anything else.
.SH "SEE ALSO"
.BR mpirun (1),
.BR srun (1)
.PP
Schaub, Segarra and Tsitsiklis,
.IR "Blind identification of stochastic block models from dynamical observations" .
END
