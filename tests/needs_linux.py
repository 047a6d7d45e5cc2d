"""The tests that cannot run on Windows, and what they need. Paths start in tests/."""

MODULES = {
    "edge/test_deploy.py": "bash and systemd",
    "edge/test_hid.py": "named pipes for the USB gadget",
    "edge/test_standalone.py": "systemd's socket and Xvfb",
    "host/bedside/test_awake.py": "D-Bus",
    "host/bedside/test_deaths.py": "Xvfb and signals",
    "host/bedside/test_speech.py": "shell scripts in place of synthesisers",
    "host/display/test_window.py": "Xvfb",
}

TESTS = {
    "file modes": (
        "test_a_saved_model_is_private_and_reads_back",
        "test_everything_is_private",
        "test_folders_and_files_are_private",
        "test_from_nothing_to_a_spoken_sentence_and_then_without_calibration",
        "test_pyxdf_reads_it_and_only_its_owner_may",
        "test_the_key_is_made_once_and_is_private_and_never_replaced_silently",
    ),
    "signals": (
        "test_a_hung_edge_and_a_failed_link_thread_are_both_replaced",
        "test_what_reached_the_disk_survives_a_kill",
    ),
    "symbolic links": (
        "test_an_obf_file_reads_nothing_outside_its_folder",
        "test_only_a_slow_ftdi_dongle_is_set_to_low_latency",
    ),
    "shell scripts in place of programs": (
        "test_a_failing_command_is_reported_and_tried_again",
        "test_a_player_that_hangs_gives_way_to_the_next",
        "test_the_alarm_is_played_when_nothing_can_be_written",
    ),
    "a pseudo-terminal": ("test_pairing_as_a_person_does_it",),
    "systemd": ("test_an_installation_is_followed_until_it_works",),
    "ELF libraries": ("test_a_brainflow_library_for_another_processor_is_named",),
}
