"""The speaking chain: text, utterance, prosody, frames, audio."""
