from derive.core.entry import Chapter

CHAPTER = Chapter("", "", ())
