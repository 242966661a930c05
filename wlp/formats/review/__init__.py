"""The last stage: turning what was left over or ambiguous into doubts."""
