"""Runs the controller at a real screen: shows its looks, and carries out what it asks for."""

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import NoReturn

from striate.bedside.boards.layout import Layout
from striate.bedside.computer.service import ComputerService
from striate.bedside.console import CarerConsole
from striate.bedside.control import Fault
from striate.bedside.control.outputs import Log, Output, Pressed, Save, Say, StopSpeech, Type
from striate.bedside.hooks import Hooks
from striate.bedside.signal.supervisor import TrialSupervisor
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.files import WritingFiles
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.painter import ScenePainter
from striate.display import Frame
from striate.outlet import Publish, Selection


class SpellingLoop:
    """The console's controller must have begun. What is spoken openly is added to `said`."""

    def __init__(
        self,
        console: CarerConsole,
        layout: Layout,
        files: WritingFiles,
        supervisor: TrialSupervisor,
        publish: Publish,
        hooks: Hooks,
        said: list[str],
        pause_recording: Callable[[bool], None],
        pastimes: Mapping[Action, Callable[[], None]],
    ) -> None:
        self._pause_recording, self._pastimes = pause_recording, pastimes
        self._computer, self._at_computer = ComputerService(console, layout), False
        self._console, self._files, self._supervisor = console, files, supervisor
        self._publish, self._hooks, self._said = publish, hooks, said
        refresh_hz, scene = console.display.refresh_hz, console.controller.scene()
        self._painter = ScenePainter(
            layout, supervisor.flickers, refresh_hz, console.screen, console.language, scene
        )

    def run(self) -> NoReturn:
        """Until `Stopped`."""
        console, controller = self._console, self._console.controller
        with closing(self._computer):
            while True:
                while outputs := controller.outputs():
                    self._carry_out(outputs)
                pause_s = controller.next_look()
                console.still = self._paint(None, None)
                self._hooks.offered(console, controller.offered)
                controller.hear(self._supervisor.look(self._paint, pause_s))

    def _carry_out(self, outputs: list[Output]) -> None:
        console = self._console
        for output in outputs:
            match output:
                case Say(text):
                    console.voice.say(text)
                case StopSpeech():
                    console.voice.stop()
                case Type(erased, typed):
                    console.edge.type_text(typed, erased)
                case Pressed(place, key, confidence, turn):
                    if not (turn.outcome.private or self._at_computer):
                        self._publish(Selection(place, key.label, confidence))
                        console.log("key", target=place, label=key.label, typed=turn.text)
                    if turn.outcome.say and not turn.outcome.private:
                        self._said.append(turn.outcome.say)
                    self._follow(key, turn)
                    self._hooks.pressed(key, turn)
                case Log(event, fields, news):
                    console.log(event, **fields)
                    if news:
                        console.tell(news)
                case Save(_, settings):
                    console.voice.volume, console.voice.rate = settings.volume, settings.speech_rate
                    self._files.store(output)
                case _:
                    self._files.store(output)

    def _follow(self, key: Key, turn: Turn) -> None:
        """The EEG would show what was typed on the computer, so none is recorded there."""
        if request := turn.outcome.request:
            self._computer.serve(request)
        elif pastime := self._pastimes.get(key.action):
            self._pause_recording(True)
            pastime()
            self._supervisor.restore_model()
        self._at_computer = self._console.controller.at_computer
        self._pause_recording(turn.draft.private or self._at_computer)

    def _paint(self, step: int | None, _leading: int | None) -> Frame:
        if step is None or step < 0:
            self._console.controller.report(Fault.TRANSCRIPT, self._files.fault)
            self._painter.follow(self._console.controller.scene())
        return self._painter.frame(step, self._supervisor.order)
