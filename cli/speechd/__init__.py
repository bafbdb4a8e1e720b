"""An output module of speech-dispatcher: `python -m voicewright.cli.speechd VOICE`.

Exported launchers hold that command, so it must keep working.
"""
