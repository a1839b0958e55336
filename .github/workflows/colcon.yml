name: colcon

on:
  push:
    branches: [main]
  pull_request:

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted, lyrical]
    runs-on: ubuntu-latest
    container: ros:${{ matrix.distro }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/quat_euler_node
      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --ignore-src -y --rosdistro ${{ matrix.distro }} \
            --from-paths src/quat_euler_node{,/test/interfaces/{px4,quat_euler_test}_msgs}
      - name: Install the bags extra, without which the tests of recordings are skipped
        run: |
          apt-get install -y python3-venv
          python3 -m venv --system-site-packages /opt/bags
          /opt/bags/bin/pip install './src/quat_euler_node[bags]'
      - name: Build, with the test message types
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          colcon build --paths src/quat_euler_node{,/test/interfaces/{px4,quat_euler_test}_msgs}
      - name: Test
        run: |
          source install/setup.bash
          # colcon runs pytest with the Python that it runs in.
          /opt/bags/bin/python -m colcon test --packages-select quat_euler_node \
            --event-handlers console_direct+
          colcon test-result --verbose
