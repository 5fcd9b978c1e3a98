#!/bin/sh
# Stands in for node, python or pytest where a script sets its own NODE_OPTIONS or PYTHONPATH, and adds ARC's part again.
here=${0%/*}
name=${0##*/}

# npm is Node too, and the scripts that it starts must still find this one.
# A version manager may hand the call back, which shows as the same process.
stay=
if [ -n "$ARC_RESULTS" ] && [ "$name" = node ]; then
  case $NODE_OPTIONS in
    *"$ARC_RESULTS_NODE_PART"*) [ "$ARC_RESULTS_PID" = $$ ] || stay=yes ;;
    *) export NODE_OPTIONS="$ARC_RESULTS_NODE_PART${NODE_OPTIONS:+ $NODE_OPTIONS}" ;;
  esac
elif [ -n "$ARC_RESULTS" ]; then
  case $PYTHONPATH in
    "$ARC_RESULTS_PYTHON_PART"*) ;;
    *) export PYTHONPATH="$ARC_RESULTS_PYTHON_PART${PYTHONPATH:+:$PYTHONPATH}" ;;
  esac
fi

whole=$PATH
PATH=":$PATH:"
while :; do
  case $PATH in
    *":$here:"*) PATH="${PATH%%":$here:"*}:${PATH#*":$here:"}" ;;
    *) break ;;
  esac
done
PATH=${PATH#:}
PATH=${PATH%:}

if [ -n "$stay" ] && real=$(command -v "$name"); then
  PATH=$whole ARC_RESULTS_PID=$$ exec "$real" "$@"
fi
exec "$name" "$@"
