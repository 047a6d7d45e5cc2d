"""The tests that cannot run on Windows, and what they need. Paths start in tests/."""

MODULES = {
    "edge/test_deploy.py": "bash and systemd",
    "edge/test_hid.py": "named pipes for the USB gadget",
    "edge/test_standalone.py": "systemd's socket and Xvfb",
    "host/bedside/computer/test_x11.py": "Xvfb and Chromium",
    "host/bedside/test_awake.py": "D-Bus",
    "host/bedside/test_deaths.py": "Xvfb and signals",
    "host/bedside/test_speech.py": "shell scripts in place of synthesisers",
    "host/display/test_window.py": "Xvfb",
    "host/guardian/test_relay.py": "a script in place of gpioset",
}

TESTS = {
    "file modes": (
        "test_a_saved_model_is_private_and_reads_back",
        "test_everything_is_private",
        "test_folders_and_files_are_private",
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
    "sysfs": (
        "test_a_dongle_is_found_with_its_flags_and_its_latency_timer",
        "test_a_dongle_that_cannot_be_used_is_a_fault",
    ),
    "X11 or EGL": (
        "test_a_missing_display_is_a_fault_with_a_cure",
        "test_every_paradigm_draws_on_opengl_es",
        "test_from_nothing_to_a_spoken_sentence_and_then_from_what_was_learnt",
        "test_no_desktop_is_a_fault_with_its_cure",
        "test_the_demo_runs_in_the_terminal_where_there_is_no_screen",
        "test_without_opengl_there_is_a_message",
    ),
    "a USB gadget": (
        "test_an_edge_without_the_gadget_says_that_it_is_no_keyboard",
        "test_the_demo_over_usb",
    ),
    "Dask, whose cluster never starts under Wine": (
        "test_an_address_that_is_none_is_named",
        "test_two_dask_workers_give_the_single_process_result",
    ),
    "espeak-ng": ("test_text_that_looks_like_an_option_or_phonemes_is_spoken",),
    "ELF libraries": ("test_a_brainflow_library_for_another_processor_is_named",),
}
