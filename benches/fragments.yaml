# Fragments of five public schemas, by the kind of storage problem that they pose. The kinds are model-labelled.
# They measure the similarity weights, which are never tuned on them: see docs/annotations.md.
- workload: dtd/xmark.yaml
  kinds:
    text: [//person/emailaddress, //address/city]
    number: [//item/quantity, //closed_auction/price]
    marker: [//catgraph/edge, //itemref, //incategory]
    small record: [//person/address, //interval, //bidder]
    list: [//watches, //catgraph]
    record with lists: [//profile]
    entity: [//item, //open_auction, //person]
    table: [//mailbox]
    nested markup: [//mail/text, //category/description/text]
- workload: dtd/shakespeare.yaml
  kinds:
    text: [//SPEAKER, //SCNDESCR]
    list: [//FM]
    record with lists: [//PGROUP, //SPEECH]
    simple markup: [//LINE]
    entity: [//ACT]
- workload: dtd/pubmed.yaml
  kinds:
    text: [//MedlineTA]
    number: [//DateRevised/Year]
    qualified value: [//ISSN, //ELocationID, //DescriptorName, //ArticleId]
    small record: [//DateRevised, //MedlineJournalInfo, //Chemical, //Grant, //CommentsCorrections, //PubMedPubDate]
    list: [//PublicationTypeList, //ArticleIdList, //AccessionNumberList]
    record with lists: [//MeshHeading]
    nested record: [//Journal, //JournalIssue]
    table: [//ChemicalList, //GrantList, //History, //CommentsCorrectionsList]
    entity: [//Article, //MedlineCitation]
    simple markup: [//ArticleTitle, //AbstractText]
- workload: xsd/clinicaltrials.yaml
  kinds:
    text: [//brief_title]
    number: [//number_of_arms]
    qualified value: [//start_date, //enrollment]
    small record: [//required_header, //lead_sponsor, //primary_outcome, //arm_group, //facility/address, //link]
    list: [//location_countries, //condition_browse]
    record with lists: [//intervention]
    nested record: [//facility, //eligibility]
    table: [//provided_document_section]
- workload: xsd/gpx.yaml
  kinds:
    number: ["//g:trkpt/g:ele"]
    table: ["//g:trkseg"]
