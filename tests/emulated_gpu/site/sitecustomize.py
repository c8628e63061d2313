"""Gives a child process the emulated GPUs of its parent."""

import os

from tests.emulated_gpu import VARIABLE, install

if VARIABLE in os.environ:
    install().plug(os.environ[VARIABLE])
