#!/usr/bin/env bash
# `make test-oldest`: the Python tests on Python 3.10, with every dependency at the minimum that
# pyproject.toml declares. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/platforms/tools.sh

home=$PWD/build/oldest
python=python3.10
if ! $python -c "" 2>/dev/null; then
    from_conda_forge "$home/python" "python3.10 on the PATH" python=3.10
    python=$home/python/bin/python
fi

# Afresh, since an installed version that still satisfies a lowered minimum would stay.
"$UV" venv --quiet --clear --python "$python" "$home/env"
"$UV" pip install --quiet --python "$home/env" --resolution lowest-direct --only-binary :all: \
    --requirements pyproject.toml --extra test
"$UV" pip install --quiet --python "$home/env" --no-deps --editable .
"$home/env/bin/python" -m pytest "$@"
